/* A client repeats its request over a lossy channel until it is answered.
   It is never done while the server has yet to hear from it. */
scm retry :

nb_channels = 2 ;
lossy : 0

parameters :
real request ;
real reply ;

automaton client :
initial : 0
state 0 :
to 0 : when true , 0 ! request ;
to 1 : when true , 1 ? reply ;
state 1 :

automaton server :
initial : 0
state 0 :
to 1 : when true , 0 ? request ;
state 1 :
to 2 : when true , 1 ! reply ;
state 2 :
to 2 : when true , 0 ? request ;

bad_states :
(automaton client : in 1 : true
 automaton server : in 0 : true in 1 : true)

// kmc: idle server@2
// kmc: allow mixed-state
