" Local types and machines. Where two items start together, the later one wins.
if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,192-255
syntax sync minlines=500

syntax match kmcVariable /\k\+/
syntax match kmcKeyword /\<\%(rec\|end\)\>/
syntax match kmcParticipant /\k\+\ze\s*[:!?]/
syntax match kmcDirection /[!?]/ nextgroup=kmcLabel skipwhite
syntax match kmcLabel /\k\+/ contained nextgroup=kmcPayload skipwhite
syntax match kmcPayload /<\s*\k*\s*>/ contained

" In a machine a word runs to the next blank or comment.
let s:word = '\%(\%(--\|/\*\)\@!\S\)\+'
execute 'syntax match kmcState =^\s*\zs' . s:word . '\ze\s\+[^ \t!?;:{}]\+\s*[!?]\s*\S*[^ \t;]\s\+[^ \t;,}]\+\s*\%($\|--\|/\*\)='
      \ 'nextgroup=kmcPartner skipwhite'
syntax match kmcPartner /[^ \t!?]\+/ contained nextgroup=kmcMachineDirection skipwhite
syntax match kmcMachineDirection /[!?]/ contained nextgroup=kmcMachineLabel skipwhite
execute 'syntax match kmcMachineLabel =' . s:word . '= contained nextgroup=kmcTarget skipwhite'
execute 'syntax match kmcTarget =' . s:word . '= contained'
execute 'syntax match kmcMachineName =' . s:word . '= contained'
syntax match kmcKeyword /\S\@1<!\.outputs\>/ nextgroup=kmcMachineName skipwhite
syntax match kmcKeyword /\S\@1<!\.marking\>/ nextgroup=kmcTarget skipwhite
syntax match kmcKeyword /\S\@1<!\.\%(state\s\+graph\|end\)\>/
unlet s:word

syntax match kmcComment /--.*/ contains=kmcDirective,@Spell
syntax match kmcDirective /\%(--\s*\)\@<=kmc:.*/ contained
syntax region kmcComment start=+/\*+ end=+\*/+ contains=@Spell

highlight default link kmcComment Comment
highlight default link kmcDirective PreProc
highlight default link kmcKeyword Keyword
highlight default link kmcParticipant Type
highlight default link kmcPartner kmcParticipant
highlight default link kmcMachineName kmcParticipant
highlight default link kmcDirection Operator
highlight default link kmcMachineDirection kmcDirection
highlight default link kmcLabel Function
highlight default link kmcMachineLabel kmcLabel
highlight default link kmcPayload Special
highlight default link kmcVariable Identifier
highlight default link kmcState Identifier
highlight default link kmcTarget kmcState

let b:current_syntax = 'kmc'
