//! Owns the generated code and the tables through which it dispatches.

use std::collections::HashMap;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Relaxed, Release};

use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::assembler::{Addresses, Assembler, signature};
use super::host::{self, Executable};
use super::{agent, routines};
use crate::engine::Engine;
use crate::ir::{Action, Code};
use crate::limits::MAX_AGENTS;
use crate::program::Symbol;

pub(super) struct Compiler {
    executable: Executable,
    context: cranelift_codegen::Context,
    builder_context: FunctionBuilderContext,
    addresses: Addresses,
    enter: usize,
    /// By symbol, the code that connects a word of that symbol to another word.
    entries: Box<[AtomicUsize]>,
    /// By symbol, the code that takes an agent's ports and the word that it meets.
    calls: Box<[AtomicUsize]>,
    /// Generated code points into these.
    ranks: Box<[u32]>,
    codes: Vec<Vec<Code>>,
    case_counts: HashMap<Symbol, usize>,
}

fn module() -> Option<JITModule> {
    let mut flags = settings::builder();
    let verify = if cfg!(debug_assertions) { "true" } else { "false" };
    // Tail calls need frame pointers.
    let chosen = [
        ("opt_level", "speed"),
        ("preserve_frame_pointers", "true"),
        ("is_pic", "false"),
        ("unwind_info", "false"),
        ("enable_verifier", verify),
    ];
    chosen.into_iter().try_for_each(|(name, value)| flags.set(name, value)).ok()?;
    let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
    Some(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())))
}

impl Compiler {
    /// `None` if this host cannot run generated code, or refuses to.
    pub fn new(engine: &Engine) -> Option<Self> {
        let module = module()?;
        let table = || (0..MAX_AGENTS).map(|_| AtomicUsize::new(0)).collect::<Box<[_]>>();
        let (entries, calls) = (table(), table());
        // Symbols made later have no rules yet, and so have rank zero.
        let mut ranks = vec![0; MAX_AGENTS].into_boxed_slice();
        for (index, rank) in ranks.iter_mut().enumerate().take(engine.program.symbols.len()) {
            *rank = engine.program.rules.rank(Symbol(index as u16));
        }
        ranks[Symbol::NAME.index()] = u32::MAX;
        let addresses = Addresses {
            native: module.isa().default_call_conv(),
            engine: std::ptr::from_ref(engine).expose_provenance(),
            entries: entries.as_ptr().expose_provenance(),
            calls: calls.as_ptr().expose_provenance(),
            miss: 0,
            refill: 0,
            set_aside: 0,
            prolong: 0,
        };
        let mut compiler = Self {
            context: module.make_context(),
            executable: Executable(Some(module)),
            builder_context: FunctionBuilderContext::new(),
            addresses,
            enter: 0,
            entries,
            calls,
            ranks,
            codes: Vec::new(),
            case_counts: HashMap::new(),
        };
        compiler.define_routines()?;
        Some(compiler)
    }

    fn define_routines(&mut self) -> Option<()> {
        let mut cold = |host| {
            self.define(signature(CallConv::PreserveAll, 2, 0), |asm| {
                routines::cold_call(asm, host)
            })
        };
        let (refill, set_aside) =
            (cold(host::refill as *const ())?, cold(host::set_aside as *const ())?);
        self.addresses.prolong = cold(host::prolong as *const ())?;
        (self.addresses.refill, self.addresses.set_aside) = (refill, set_aside);
        let ranks = self.ranks.as_ptr().expose_provenance();
        self.addresses.miss = self.define_tail(2, |asm| routines::miss(asm, ranks))?;
        let name = self.define_tail(2, routines::name)?;
        for (index, entry) in self.entries.iter_mut().enumerate() {
            *entry.get_mut() =
                if index == Symbol::NAME.index() { name } else { self.addresses.miss };
        }
        self.enter = self.define(signature(self.addresses.native, 3, 0), routines::enter)?;
        Some(())
    }

    /// How many cases the agent's present code has.
    pub fn cases_of(&self, owner: Symbol) -> usize {
        self.case_counts.get(&owner).copied().unwrap_or(0)
    }

    /// Compiles all the `codes` of one agent, and gives the address of the entry routine.
    pub fn compile(&mut self, engine: &Engine, codes: Vec<Code>) -> Option<usize> {
        let (owner, arity) = codes.first().map(|code| (code.pair[0], code.arities[0]))?;
        for action in codes.iter().flat_map(Code::leaves).flat_map(|leaf| &leaf.actions) {
            // ORDERING: only the holder of the compiler stores to the tables.
            if let &Action::Call { symbol, .. } = action
                && symbol != owner
                && self.calls[symbol.index()].load(Relaxed) == 0
            {
                let arity = engine.program.symbols[symbol].arity;
                let stand_in = self.define_tail(arity + 1, |asm| routines::pack(asm, symbol))?;
                // ORDERING: as below.
                self.calls[symbol.index()].store(stand_in, Release);
            }
        }
        let call = self.define_tail(arity + 1, |asm| agent::compile(asm, &codes))?;
        let entry = self.define_tail(2, |asm| routines::unpack(asm, arity, call))?;
        self.case_counts.insert(owner, codes.len());
        self.codes.push(codes);
        // ORDERING: Release publishes the code to workers that load these with Acquire.
        self.calls[owner.index()].store(call, Release);
        self.entries[owner.index()].store(entry, Release);
        Some(self.enter)
    }

    /// Defines a function that takes the context and this many words, and may make tail calls.
    fn define_tail(&mut self, words: usize, body: impl FnOnce(&mut Assembler)) -> Option<usize> {
        self.define(signature(CallConv::Tail, words + 1, 0), body)
    }

    fn define(&mut self, signature: Signature, body: impl FnOnce(&mut Assembler)) -> Option<usize> {
        let module = self.executable.0.as_mut()?;
        let id = module.declare_anonymous_function(&signature).ok()?;
        module.clear_context(&mut self.context);
        self.context.func.signature = signature;
        let builder = FunctionBuilder::new(&mut self.context.func, &mut self.builder_context);
        let mut assembler = Assembler::new(builder, self.addresses);
        body(&mut assembler);
        assembler.finish(module.target_config());
        let defined = module.define_function(id, &mut self.context);
        debug_assert!(
            !matches!(defined, Err(cranelift_module::ModuleError::Compilation(_))),
            "{defined:?}"
        );
        defined.ok()?;
        module.finalize_definitions().ok()?;
        Some(module.get_finalized_function(id).expose_provenance())
    }
}
