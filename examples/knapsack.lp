\ Five things to pack, in a bag that takes 10 kg.
Maximize
 worth: 4 tent + 3 stove + 2 rope + 5 water + 1 book
Subject To
 load: 5 tent + 3 stove + 2 rope + 4 water + 1 book <= 10
 cooking: stove - water <= 0
Binary
 tent stove rope water book
End
