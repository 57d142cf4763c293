(Every op of tape language 1, but the random one.)
.aF" _ .2' ` + O ### [sums]
.2.3- O ## .~.3* ## .~S ##
.11.5\ ## .11.5/ # .11.5% # .5.6.7M # .2.A.3E8X #
.C.12G # .3.AI # .61P # .FFW # .3.3FL # .F0.4R #
.1.1= # .1.2< # .1.2> # .C.A& # .C.A| # .C.A^ # .1.2.8U #
.1{[yes]}{[no]}_ .1.2Z .3 Q
