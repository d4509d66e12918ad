if exists('b:current_syntax')
  finish
endif
let b:current_syntax = 'inpla'

syntax iskeyword @,48-57,_,',.
syntax keyword inplaKeyword and const else end exit free if ifce in int interface let memstat not or prnat rand then use where
syntax match inplaFunction /\<\l\k*\ze\s*(/
syntax match inplaAgent /\<\u\k*/
syntax match inplaNumber /\<\d\+/
syntax match inplaConnective /><\|=>\|<<\|\~/
syntax region inplaString start=/"/ skip=/\\./ end=/"/ oneline
syntax match inplaComment "//.*"
syntax region inplaComment start="/\*" end="\*/"

highlight default link inplaKeyword Keyword
highlight default link inplaFunction Function
highlight default link inplaAgent Type
highlight default link inplaNumber Number
highlight default link inplaConnective Operator
highlight default link inplaString String
highlight default link inplaComment Comment
