OPENQASM 3.0;
// qasmgen 0.3.0: a quantum walk, whose block is the Chebyshev polynomial T_3(Q / scale)
// Q is the discriminant of small.cnf: CNF, 5 variables, 9 clauses, E = violated clauses; metropolis, beta 0.7
// method coin, scale 1
// sys[0] is the lowest bit of the state; every other qubit enters as 0
include "stdgates.inc";

gate reflect anc_0, anc_1, anc_2, anc_3, anc_4, work_0 {
  x anc_0;
  x anc_1;
  x anc_2;
  x anc_3;
  x anc_4;
  h anc_4;
  ccx anc_0, anc_1, work_0;
  x anc_1;
  ccx anc_2, anc_3, anc_1;
  ccx work_0, anc_1, anc_4;
  ccx anc_2, anc_3, anc_1;
  x anc_1;
  ccx anc_0, anc_1, work_0;
  h anc_4;
  x anc_4;
  x anc_3;
  x anc_2;
  x anc_1;
  z anc_0;
  x anc_0;
  z anc_0;
}

gate prepare anc_0, anc_1, anc_2 {
  ry(2.214297435588181) anc_2;
  ch anc_2, anc_0;
  ch anc_2, anc_1;
  x anc_2;
}

gate add_energy_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5 {
  x sys_2;
  x sys_3;
  x sys_4;
  ccx sys_2, sys_3, work_4;
  ccx work_4, sys_4, work_3;
  cx work_3, work_0;
  ccx work_3, work_0, work_5;
  cx work_5, work_1;
  ccx work_1, work_5, work_2;
  ccx work_3, work_0, work_5;
  ccx work_4, sys_4, work_3;
  ccx sys_2, sys_3, work_4;
  x sys_4;
  x sys_1;
  ccx sys_1, sys_2, work_4;
  ccx work_4, sys_4, work_3;
  cx work_3, work_0;
  ccx work_3, work_0, work_5;
  cx work_5, work_1;
  ccx work_1, work_5, work_2;
  ccx work_3, work_0, work_5;
  ccx work_4, sys_4, work_3;
  cx sys_1, work_4;
  x sys_2;
  ccx work_4, sys_3, work_3;
  cx work_3, work_0;
  ccx work_3, work_0, work_5;
  cx work_5, work_1;
  ccx work_1, work_5, work_2;
  ccx work_3, work_0, work_5;
  ccx work_4, sys_3, work_3;
  ccx sys_1, sys_2, work_4;
  x sys_3;
  x sys_1;
  x sys_0;
  x sys_4;
  ccx sys_0, sys_3, work_4;
  ccx work_4, sys_4, work_3;
  cx work_3, work_0;
  ccx work_3, work_0, work_5;
  cx work_5, work_1;
  ccx work_1, work_5, work_2;
  ccx work_3, work_0, work_5;
  ccx work_4, sys_4, work_3;
  ccx sys_0, sys_3, work_4;
  x sys_0;
  ccx sys_0, sys_1, work_4;
  ccx work_4, sys_4, work_3;
  cx work_3, work_0;
  ccx work_3, work_0, work_5;
  cx work_5, work_1;
  ccx work_1, work_5, work_2;
  ccx work_3, work_0, work_5;
  ccx work_4, sys_4, work_3;
  ccx sys_0, sys_1, work_4;
  x sys_4;
  ccx sys_2, sys_4, work_3;
  cx work_3, work_0;
  ccx work_3, work_0, work_5;
  cx work_5, work_1;
  ccx work_1, work_5, work_2;
  ccx work_3, work_0, work_5;
  ccx sys_2, sys_4, work_3;
  ccx sys_1, sys_3, work_3;
  cx work_3, work_0;
  ccx work_3, work_0, work_5;
  cx work_5, work_1;
  ccx work_1, work_5, work_2;
  ccx work_3, work_0, work_5;
  ccx sys_1, sys_3, work_3;
  x sys_2;
  ccx sys_0, sys_2, work_3;
  cx work_3, work_0;
  ccx work_3, work_0, work_5;
  cx work_5, work_1;
  ccx work_1, work_5, work_2;
  ccx work_3, work_0, work_5;
  ccx sys_0, sys_2, work_3;
  x sys_2;
  x sys_0;
  x sys_1;
  ccx sys_0, sys_1, work_3;
  cx work_3, work_0;
  ccx work_3, work_0, work_5;
  cx work_5, work_1;
  ccx work_1, work_5, work_2;
  ccx work_3, work_0, work_5;
  ccx sys_0, sys_1, work_3;
  x sys_1;
  x sys_0;
}

gate move sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, anc_2, work_3, work_4 {
  x anc_2;
  x anc_1;
  ccx anc_2, anc_1, work_4;
  x anc_1;
  x anc_0;
  ccx work_4, anc_0, work_3;
  x anc_0;
  cx work_3, sys_0;
  cx work_4, work_3;
  cx work_3, sys_1;
  ccx anc_2, anc_0, work_3;
  cx anc_2, work_4;
  cx work_4, work_3;
  cx work_3, sys_2;
  cx work_4, work_3;
  cx work_3, sys_3;
  ccx work_4, anc_0, work_3;
  ccx anc_2, anc_1, work_4;
  x anc_2;
  cx anc_2, sys_4;
}

gate add_energy sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5 {
  x sys_0;
  x sys_1;
  ccx sys_0, sys_1, work_3;
  ccx work_3, work_0, work_5;
  ccx work_1, work_5, work_2;
  cx work_5, work_1;
  ccx work_3, work_0, work_5;
  cx work_3, work_0;
  ccx sys_0, sys_1, work_3;
  x sys_1;
  x sys_0;
  x sys_2;
  ccx sys_0, sys_2, work_3;
  ccx work_3, work_0, work_5;
  ccx work_1, work_5, work_2;
  cx work_5, work_1;
  ccx work_3, work_0, work_5;
  cx work_3, work_0;
  ccx sys_0, sys_2, work_3;
  x sys_2;
  ccx sys_1, sys_3, work_3;
  ccx work_3, work_0, work_5;
  ccx work_1, work_5, work_2;
  cx work_5, work_1;
  ccx work_3, work_0, work_5;
  cx work_3, work_0;
  ccx sys_1, sys_3, work_3;
  ccx sys_2, sys_4, work_3;
  ccx work_3, work_0, work_5;
  ccx work_1, work_5, work_2;
  cx work_5, work_1;
  ccx work_3, work_0, work_5;
  cx work_3, work_0;
  ccx sys_2, sys_4, work_3;
  x sys_4;
  ccx sys_0, sys_1, work_4;
  ccx work_4, sys_4, work_3;
  ccx work_3, work_0, work_5;
  ccx work_1, work_5, work_2;
  cx work_5, work_1;
  ccx work_3, work_0, work_5;
  cx work_3, work_0;
  ccx work_4, sys_4, work_3;
  ccx sys_0, sys_1, work_4;
  x sys_0;
  ccx sys_0, sys_3, work_4;
  ccx work_4, sys_4, work_3;
  ccx work_3, work_0, work_5;
  ccx work_1, work_5, work_2;
  cx work_5, work_1;
  ccx work_3, work_0, work_5;
  cx work_3, work_0;
  ccx work_4, sys_4, work_3;
  ccx sys_0, sys_3, work_4;
  x sys_4;
  x sys_0;
  x sys_1;
  x sys_3;
  ccx sys_1, sys_2, work_4;
  ccx work_4, sys_3, work_3;
  ccx work_3, work_0, work_5;
  ccx work_1, work_5, work_2;
  cx work_5, work_1;
  ccx work_3, work_0, work_5;
  cx work_3, work_0;
  ccx work_4, sys_3, work_3;
  x sys_2;
  cx sys_1, work_4;
  ccx work_4, sys_4, work_3;
  ccx work_3, work_0, work_5;
  ccx work_1, work_5, work_2;
  cx work_5, work_1;
  ccx work_3, work_0, work_5;
  cx work_3, work_0;
  ccx work_4, sys_4, work_3;
  ccx sys_1, sys_2, work_4;
  x sys_1;
  x sys_4;
  ccx sys_2, sys_3, work_4;
  ccx work_4, sys_4, work_3;
  ccx work_3, work_0, work_5;
  ccx work_1, work_5, work_2;
  cx work_5, work_1;
  ccx work_3, work_0, work_5;
  cx work_3, work_0;
  ccx work_4, sys_4, work_3;
  ccx sys_2, sys_3, work_4;
  x sys_4;
  x sys_3;
  x sys_2;
}

gate toss anc_3, anc_4, work_0, work_1, work_2 {
  x work_2;
  ry(0.7819834406443869) anc_3;
  ccx work_2, work_0, anc_3;
  ry(-0.7819834406443869) anc_3;
  cx work_2, anc_3;
  ry(0.5196602916892298) anc_4;
  ccx anc_3, work_1, anc_4;
  ry(-0.5196602916892298) anc_4;
  cx anc_3, anc_4;
  x work_2;
  cx work_2, anc_3;
  cx work_2, anc_4;
}

gate accept sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, anc_2, anc_4, work_0, work_1, work_2, work_3, work_4, work_5 {
  x anc_2;
  ccx anc_4, anc_2, work_5;
  x anc_2;
  x anc_1;
  ccx work_5, anc_1, work_4;
  x anc_1;
  x anc_0;
  ccx work_4, anc_0, work_3;
  x anc_0;
  cx work_3, sys_0;
  cx work_4, work_3;
  cx work_3, sys_1;
  ccx work_5, anc_0, work_3;
  cx work_5, work_4;
  cx work_4, work_3;
  cx work_3, sys_2;
  cx work_4, work_3;
  cx work_3, sys_3;
  ccx work_4, anc_0, work_3;
  ccx work_5, anc_1, work_4;
  cx anc_4, work_5;
  cx work_5, sys_4;
  ccx anc_4, anc_2, work_5;
  cx anc_4, work_0;
  cx anc_4, work_1;
  cx anc_4, work_2;
  ccx anc_4, work_0, work_3;
  ccx work_1, work_3, work_2;
  cx work_3, work_1;
  ccx anc_4, work_0, work_3;
  cx anc_4, work_0;
}

gate toss_dg anc_3, anc_4, work_0, work_1, work_2 {
  cx work_2, anc_4;
  cx work_2, anc_3;
  x work_2;
  cx anc_3, anc_4;
  ry(0.5196602916892298) anc_4;
  ccx anc_3, work_1, anc_4;
  ry(-0.5196602916892298) anc_4;
  cx work_2, anc_3;
  ry(0.7819834406443869) anc_3;
  ccx work_2, work_0, anc_3;
  ry(-0.7819834406443869) anc_3;
  x work_2;
}

gate move_dg sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, anc_2, work_3, work_4 {
  cx anc_2, sys_4;
  x anc_2;
  ccx anc_2, anc_1, work_4;
  ccx work_4, anc_0, work_3;
  cx work_3, sys_3;
  cx work_4, work_3;
  cx work_3, sys_2;
  cx work_4, work_3;
  cx anc_2, work_4;
  ccx anc_2, anc_0, work_3;
  cx work_3, sys_1;
  cx work_4, work_3;
  cx work_3, sys_0;
  x anc_0;
  ccx work_4, anc_0, work_3;
  x anc_0;
  x anc_1;
  ccx anc_2, anc_1, work_4;
  x anc_1;
  x anc_2;
}

gate select sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, anc_2, anc_3, anc_4, work_0, work_1, work_2, work_3, work_4, work_5 {
  add_energy_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5;
  move sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, anc_2, work_3, work_4;
  add_energy sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5;
  toss anc_3, anc_4, work_0, work_1, work_2;
  accept sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, anc_2, anc_4, work_0, work_1, work_2, work_3, work_4, work_5;
  toss_dg anc_3, anc_4, work_0, work_1, work_2;
  add_energy_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5;
  move_dg sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, anc_2, work_3, work_4;
  add_energy sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5;
}

gate prepare_dg anc_0, anc_1, anc_2 {
  x anc_2;
  ch anc_2, anc_1;
  ch anc_2, anc_0;
  x anc_2;
  ry(2.214297435588181) anc_2;
  x anc_2;
}

gate encoding sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, anc_2, anc_3, anc_4, work_0, work_1, work_2, work_3, work_4, work_5 {
  prepare anc_0, anc_1, anc_2;
  select sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, anc_2, anc_3, anc_4, work_0, work_1, work_2, work_3, work_4, work_5;
  prepare_dg anc_0, anc_1, anc_2;
}

gate step sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, anc_2, anc_3, anc_4, work_0, work_1, work_2, work_3, work_4, work_5 {
  reflect anc_0, anc_1, anc_2, anc_3, anc_4, work_0;
  encoding sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, anc_2, anc_3, anc_4, work_0, work_1, work_2, work_3, work_4, work_5;
}

gate step_x2 sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, anc_2, anc_3, anc_4, work_0, work_1, work_2, work_3, work_4, work_5 {
  step sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, anc_2, anc_3, anc_4, work_0, work_1, work_2, work_3, work_4, work_5;
  step sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, anc_2, anc_3, anc_4, work_0, work_1, work_2, work_3, work_4, work_5;
}

qubit[5] sys;
qubit[5] anc;
qubit[6] work;
step_x2 sys[0], sys[1], sys[2], sys[3], sys[4], anc[0], anc[1], anc[2], anc[3], anc[4], work[0], work[1], work[2], work[3], work[4], work[5];
step sys[0], sys[1], sys[2], sys[3], sys[4], anc[0], anc[1], anc[2], anc[3], anc[4], work[0], work[1], work[2], work[3], work[4], work[5];
