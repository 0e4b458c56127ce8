" Global protocols, in the dialects of Scribble and nuscr.
if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,39,192-255
syntax sync minlines=500

syntax keyword scribbleKeyword as aux choice data explicit global local nested or sig type
syntax keyword scribbleKeyword do import module protocol nextgroup=scribbleName skipwhite
syntax keyword scribbleKeyword continue rec nextgroup=scribbleVariable skipwhite
syntax keyword scribbleKeyword at from role nextgroup=scribbleRole skipwhite
syntax keyword scribbleKeyword to nextgroup=scribbleReceivers skipwhite
syntax match scribbleKeyword /\<\%(and\|par\|parallel\|reliable\|resetting\|safe\|timed\|using\|within\)\>/
syntax match scribbleKeyword /\<\%(connect\|disconnect\|foreach\)\>/ nextgroup=scribbleRole skipwhite
syntax match scribbleName /\k\+\%(\.\k\+\)*/ contained
syntax match scribbleVariable /\k\+/ contained
syntax match scribbleRole /\k\+/ contained
syntax match scribbleReceivers /\k\+\%(\s*,\s*\k\+\)*/ contained
syntax match scribbleLabel /\k\+\ze\s*\%(([^()]*)\)\=\s*\<\%(from\|connect\)\>/
syntax match scribblePayload /([^()]*)\ze\s*\%(from\|connect\)\>/
syntax match scribbleString /"[^"]*"\=/

syntax region scribbleComment start=+/\*+ end=+\*/+ contains=@Spell
syntax region scribbleNestedComment start=/(\*)\@!/ end=/\*)/ contains=scribbleNestedComment,@Spell
syntax match scribbleComment +\%(//\|(\*)\).*+ contains=@Spell

highlight default link scribbleComment Comment
highlight default link scribbleNestedComment scribbleComment
highlight default link scribbleKeyword Keyword
highlight default link scribbleName Identifier
highlight default link scribbleVariable Identifier
highlight default link scribbleRole Type
highlight default link scribbleReceivers scribbleRole
highlight default link scribbleLabel Function
highlight default link scribblePayload Special
highlight default link scribbleString String

let b:current_syntax = 'scribble-protocol'
