( Checks S against * on a random number.
  Run: ffacalc --file check_square.tape )

?                   ( x )
" S _ ` " * _ =     ( x, whether the low halves agree )
'                   ( that verdict, x )
" S ' _             ( ..., x, the high half by S )
' " * ' _ =         ( ..., whether the high halves agree )
& {[S agrees with *
]}{[S DISAGREES with *
]}_
