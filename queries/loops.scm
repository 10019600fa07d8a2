; The loops of a function whose text has a syntax error, so that each is still listed.
; The patterns have no children: those would cost milliseconds to compile.

(for_statement) @for
(while_statement) @while
(do_statement) @do

; A label makes a loop when a later goto names it.
(labeled_statement) @label
(goto_statement) @goto
