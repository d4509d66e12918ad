//! Owns the generated code, and all that it points to.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::time::Duration;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, ModuleReloc, default_libcall_names};
use inet_core::raw::Instant;

use super::assembler::{Addresses, Assembler, Carried, signature};
use super::host::{self, Executable, Site};
use super::mailbox::Table;
use super::unit::{self, Paths};
use super::{body, pair, routines};
use crate::engine::Engine;
use crate::engine::functions::{Function, FunctionId};
use crate::ir::{Call, Kind};
use crate::program::Symbol;

/// The most that the quick paths of its callees may add to one function.
const MAX_QUICK_OPS: usize = 600;

/// The [routines] for functions of one arity.
#[derive(Clone, Copy)]
pub(super) struct Routines {
    pub interpret: usize,
    start: usize,
}

/// What generated code points to, besides the engine's functions.
#[derive(Default)]
struct Kept {
    paths: Vec<Arc<Paths>>,
    sites: Vec<Arc<Site>>,
    /// For an agent, whether each symbol takes its wildcard rule.
    wildcards: HashMap<Symbol, Box<[bool]>>,
}

/// What the code of one function is linked with.
pub(super) struct Links<'e> {
    pub engine: &'e Engine,
    pub routines: HashMap<usize, Routines>,
    /// Its callees that have no code of their own yet.
    pub interpreted: Vec<&'e Function>,
    kept: &'e mut Kept,
    quick: HashMap<FunctionId, Arc<Paths>>,
    quick_ops: usize,
}

impl<'e> Links<'e> {
    pub fn callee(&self, call: &Call) -> &'e Function {
        self.engine.functions.callee(&self.engine.program, call)
    }

    pub fn quick_paths(&mut self, callee: &Function) -> Option<Arc<Paths>> {
        let paths = self
            .quick
            .entry(callee.id)
            .or_insert_with(|| Arc::new(Paths::quick(self.engine, callee)));
        self.quick_ops += paths.wanted.iter().filter(|&&is_wanted| is_wanted).count();
        (paths.wanted[0] && self.quick_ops <= MAX_QUICK_OPS).then(|| paths.clone())
    }

    /// The address of `site`.
    pub fn keep(&mut self, site: Site) -> usize {
        self.kept.sites.push(Arc::new(site));
        Arc::as_ptr(&self.kept.sites[self.kept.sites.len() - 1]).expose_provenance()
    }

    /// The address of a byte for each symbol. Those that are made later go to the interpreter.
    pub fn wildcard_table(&mut self, owner: Symbol) -> usize {
        let table = self.kept.wildcards.entry(owner).or_insert_with(|| {
            let mut table: Box<[bool]> = vec![false; Symbol::COUNT].into();
            fill_wildcards(&mut table, self.engine, owner);
            table
        });
        table.as_ptr().expose_provenance()
    }
}

fn fill_wildcards(table: &mut [bool], engine: &Engine, owner: Symbol) {
    for (index, takes) in (0..).zip(&mut table[..engine.program.symbols.len()]) {
        *takes = engine.takes_wildcard(owner, Symbol(index));
    }
}

struct Backend {
    executable: Executable,
    isa: OwnedTargetIsa,
    builder_context: FunctionBuilderContext,
    addresses: Addresses,
    routines: HashMap<usize, Routines>,
}

/// A function in Cranelift's own form, which can be translated to machine code apart from the compiler.
struct Code {
    context: cranelift_codegen::Context,
    isa: OwnedTargetIsa,
}

/// The next code of one of the engine's functions.
pub(super) struct Draft {
    code: Code,
    kinds: Vec<Kind>,
    start: usize,
    since: Instant,
}

pub(super) struct Compiler {
    backend: Backend,
    enter: usize,
    start_pair: Option<usize>,
    kept: Kept,
    /// The arms of each function's latest draft.
    arms: HashMap<FunctionId, Vec<Kind>>,
    /// How long compiling has taken.
    pub time: Duration,
}

fn isa() -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    let verify = if cfg!(debug_assertions) { "true" } else { "false" };
    // Tail calls need frame pointers.
    let chosen = [
        ("opt_level", "speed"),
        ("preserve_frame_pointers", "true"),
        ("enable_pinned_reg", "true"),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        ("is_pic", "false"),
        ("unwind_info", "false"),
        ("enable_verifier", verify),
    ];
    chosen.into_iter().try_for_each(|(name, value)| flags.set(name, value)).ok()?;
    let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
    host::can_publish_code().then_some(isa)
}

impl Code {
    fn translate(&mut self) -> Option<()> {
        let error = self.context.compile(&*self.isa, &mut ControlPlane::default()).err();
        debug_assert!(error.is_none(), "{error:?}");
        error.is_none().then_some(())
    }
}

impl Draft {
    pub fn translate(&mut self) -> Option<()> {
        self.code.translate()
    }
}

impl Compiler {
    /// `None` if this host cannot run generated code, or refuses to.
    pub fn new(pairs: &Table) -> Option<Self> {
        let isa = isa()?;
        let module = JITModule::new(JITBuilder::with_isa(isa.clone(), default_libcall_names()));
        let native = isa.default_call_conv();
        let mut backend = Backend {
            isa,
            executable: Executable(Some(module)),
            builder_context: FunctionBuilderContext::new(),
            addresses: Addresses { native, refill: 0, pairs: pairs.address() },
            routines: HashMap::new(),
        };
        backend.addresses.refill =
            backend.define(signature(CallConv::PreserveAll, 1, 0), routines::refill)?;
        let enter = backend.define(signature(native, 2, 1), routines::enter)?;
        Some(Self {
            backend,
            enter,
            start_pair: None,
            kept: Kept::default(),
            arms: HashMap::new(),
            time: Duration::ZERO,
        })
    }

    /// Brings the wildcard tables up to date with the rules. No generated code may be running.
    pub fn renew_wildcards(&mut self, engine: &Engine) {
        for (&owner, table) in &mut self.kept.wildcards {
            fill_wildcards(table, engine, owner);
        }
    }

    /// How many arms the function's latest code has.
    pub fn arms_of(&self, function: &Function) -> usize {
        self.arms.get(&function.id).map_or(0, Vec::len)
    }

    pub fn covers(&self, engine: &Engine, function: &Function, kind: Kind) -> bool {
        self.arms
            .get(&function.id)
            .is_some_and(|kinds| kinds.contains(&unit::widen(engine, function, kind)))
    }

    /// Makes the routines for whole pairs if need be, and gives the one that starts such a function.
    fn pair_routines(&mut self, engine: &Engine) -> Option<usize> {
        if self.start_pair.is_none() {
            let [read_mail, start] = [pair::read_mail, pair::start]
                .map(|routine| self.backend.define(signature(CallConv::Tail, 0, 1), routine));
            // ORDERING: the Release stores in `install` publish this.
            engine.jit.read_mail.store(read_mail?, Relaxed);
            self.start_pair = start;
        }
        self.start_pair
    }

    /// Writes out the arms that `function` has used so far.
    pub fn draft(&mut self, engine: &Engine, function: &Function) -> Option<Draft> {
        let (since, kinds) = (Instant::now(), unit::kinds(engine, function));
        let paths = Arc::new(Paths::all(engine, function, &kinds));
        let is_pair = function.pattern.is_pair();
        let start = match is_pair {
            true => self.pair_routines(engine)?,
            false => self.backend.routines(function.arity)?.start,
        };
        let (routines, kept) = (self.backend.routines.clone(), &mut self.kept);
        let mut links = Links {
            engine,
            routines,
            interpreted: Vec::new(),
            kept,
            quick: HashMap::new(),
            quick_ops: 0,
        };
        let carried = if is_pair { Carried::WORDS } else { 0 };
        let signature = signature(CallConv::Tail, function.arity + carried, 1);
        let compile = if is_pair { pair::compile } else { body::compile };
        let code =
            self.backend.write(signature, |asm| compile(asm, &mut links, function, &paths))?;
        for callee in links.interpreted {
            // ORDERING: the Release stores in `install` publish this.
            callee.entry.code.store(self.backend.routines(callee.arity)?.interpret, Relaxed);
        }
        links.kept.paths.extend(links.quick.into_values().chain([paths]));
        self.arms.insert(function.id, kinds.clone());
        Some(Draft { code, kinds, start, since })
    }

    /// Makes a translated draft the code of `function`, unless a later one has been begun.
    pub fn install(&mut self, engine: &Engine, function: &Function, draft: &Draft) -> Option<()> {
        if self.arms.get(&function.id) == Some(&draft.kinds) {
            let code = self.backend.load(&draft.code)?;
            // ORDERING: Release publishes the code to workers that load these with Acquire.
            engine.jit.enter.store(self.enter, Release);
            function.entry.code.store(code, Release);
            function.entry.start.store(draft.start, Release);
        }
        self.time += draft.since.elapsed();
        Some(())
    }
}

impl Backend {
    fn routines(&mut self, arity: usize) -> Option<Routines> {
        if !self.routines.contains_key(&arity) {
            let interpret =
                self.define(signature(CallConv::Tail, arity, 1), routines::interpret)?;
            let start =
                self.define(signature(CallConv::Tail, 0, 1), |asm| routines::start(asm, arity))?;
            self.routines.insert(arity, Routines { interpret, start });
        }
        Some(self.routines[&arity])
    }

    fn define(&mut self, signature: Signature, body: impl FnOnce(&mut Assembler)) -> Option<usize> {
        let mut code = self.write(signature, body)?;
        code.translate()?;
        self.load(&code)
    }

    fn write(&mut self, signature: Signature, body: impl FnOnce(&mut Assembler)) -> Option<Code> {
        let module = self.executable.0.as_ref()?;
        let mut context = module.make_context();
        context.func.signature = signature;
        let builder = FunctionBuilder::new(&mut context.func, &mut self.builder_context);
        let mut assembler = Assembler::new(builder, self.addresses);
        body(&mut assembler);
        assembler.finish(module.target_config());
        Some(Code { context, isa: self.isa.clone() })
    }

    /// Copies translated code to executable memory, and gives its address.
    fn load(&mut self, Code { context, .. }: &Code) -> Option<usize> {
        let (module, buffer) = (self.executable.0.as_mut()?, &context.compiled_code()?.buffer);
        let id = module.declare_anonymous_function(&context.func.signature).ok()?;
        let relocate = |reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, id);
        let relocs: Vec<_> = buffer.relocs().iter().map(relocate).collect();
        module.define_function_bytes(id, buffer.alignment.into(), buffer.data(), &relocs).ok()?;
        module.finalize_definitions().ok()?;
        Some(module.get_finalized_function(id).expose_provenance())
    }
}
