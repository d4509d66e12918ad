autocmd BufRead,BufNewFile *.inpla set filetype=inpla
" Other tools also use `.in`, so such a file is taken for Inpla only if a line has a rule, a net or a `use`.
autocmd BufRead *.in if search('><\|\~.*;\s*$\|^use\s*".*"\s*;', 'cnw') | set filetype=inpla | endif
