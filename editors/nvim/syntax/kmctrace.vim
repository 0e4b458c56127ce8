" The chart that :KmcTrace shows.
if exists('b:current_syntax')
  finish
endif

syntax match kmctraceHeading /\%1l.*\|^In the end:/
syntax match kmctraceStep /^\s*\d\+\>/
syntax match kmctraceLine /<\=─\+>\=\|│/
syntax match kmctraceMessage /\%(\<sends \|\<reads \)\@6<=\S\+\|`[^`]*`/
syntax match kmctraceFault /never read\|stuck at step \d\+/

highlight default link kmctraceHeading Title
highlight default link kmctraceStep Number
highlight default link kmctraceLine Comment
highlight default link kmctraceMessage Function
highlight default link kmctraceFault DiagnosticError

let b:current_syntax = 'kmctrace'
