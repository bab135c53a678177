OPENQASM 3.0;
// qasmgen 0.2.0: phase estimation of the chain's quantum walk, into clock
// Q is the discriminant of pair.cnf: CNF, 2 variables, 3 clauses, E = violated clauses; metropolis, beta 1
// method coin, scale 1
// sys[0] is the lowest bit of the state; every other qubit enters as 0
include "stdgates.inc";

gate uniform clock_0, clock_1 {
  h clock_0;
  h clock_1;
}

gate controlled_reflect anc_0, anc_1, clock_1 {
  x anc_0;
  x anc_1;
  h clock_1;
  ccx anc_0, anc_1, clock_1;
  h clock_1;
  x anc_1;
  x anc_0;
  rz(3.141592653589793) clock_1;
  z anc_0;
  x anc_0;
  rz(-9.42477796076938) anc_0;
  x anc_0;
}

gate prepare anc_0 {
  h anc_0;
}

gate toss sys_0, sys_1, anc_0, anc_1 {
  ry(2.3835221202589185) anc_1;
  cx sys_0, anc_1;
  ry(0.2985172046840804) anc_1;
  cx sys_1, anc_1;
  ry(0.7580705333308746) anc_1;
  cx sys_0, anc_1;
  x anc_1;
  ry(0.2985172046840804) anc_1;
  x anc_1;
  cx anc_0, anc_1;
  ry(-0.2985172046840804) anc_1;
  cx sys_0, anc_1;
  ry(-0.16103612396271383) anc_1;
  cx sys_1, anc_1;
  ry(0.2985172046840804) anc_1;
  cx sys_0, anc_1;
  ry(0.16103612396271405) anc_1;
  cx anc_0, anc_1;
}

gate toss_dg sys_0, sys_1, anc_0, anc_1 {
  cx anc_0, anc_1;
  x anc_1;
  ry(0.16103612396271405) anc_1;
  x anc_1;
  cx sys_0, anc_1;
  ry(-0.2985172046840804) anc_1;
  cx sys_1, anc_1;
  ry(0.16103612396271383) anc_1;
  cx sys_0, anc_1;
  ry(0.2985172046840804) anc_1;
  cx anc_0, anc_1;
  ry(0.2985172046840804) anc_1;
  cx sys_0, anc_1;
  ry(-0.7580705333308746) anc_1;
  cx sys_1, anc_1;
  ry(-0.2985172046840804) anc_1;
  cx sys_0, anc_1;
  ry(-2.3835221202589185) anc_1;
}

gate controlled_select sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_1 {
  toss sys_0, sys_1, anc_0, anc_1;
  ccx clock_1, anc_1, work_0;
  x anc_0;
  ccx work_0, anc_0, work_1;
  x anc_0;
  cx work_1, sys_0;
  cx work_0, work_1;
  cx work_1, sys_1;
  ccx work_0, anc_0, work_1;
  ccx clock_1, anc_1, work_0;
  toss_dg sys_0, sys_1, anc_0, anc_1;
}

gate prepare_dg anc_0 {
  h anc_0;
}

gate controlled_encoding sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_1 {
  prepare anc_0;
  controlled_select sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_1;
  prepare_dg anc_0;
}

gate select sys_0, sys_1, anc_0, anc_1, work_0 {
  toss sys_0, sys_1, anc_0, anc_1;
  x anc_0;
  ccx anc_1, anc_0, work_0;
  x anc_0;
  cx work_0, sys_0;
  cx anc_1, work_0;
  cx work_0, sys_1;
  ccx anc_1, anc_0, work_0;
  toss_dg sys_0, sys_1, anc_0, anc_1;
}

gate encoding sys_0, sys_1, anc_0, anc_1, work_0 {
  prepare anc_0;
  select sys_0, sys_1, anc_0, anc_1, work_0;
  prepare_dg anc_0;
}

gate step_on_clock0 sys_0, sys_1, anc_0, anc_1, work_0, clock_0 {
  x anc_0;
  x anc_1;
  h clock_0;
  ccx anc_0, anc_1, clock_0;
  h clock_0;
  x anc_1;
  x anc_0;
  encoding sys_0, sys_1, anc_0, anc_1, work_0;
}

gate step_on_clock0_x2 sys_0, sys_1, anc_0, anc_1, work_0, clock_0 {
  step_on_clock0 sys_0, sys_1, anc_0, anc_1, work_0, clock_0;
  step_on_clock0 sys_0, sys_1, anc_0, anc_1, work_0, clock_0;
}

gate inverse_fourier clock_0, clock_1 {
  h clock_0;
  crz(4.71238898038469) clock_0, clock_1;
  z clock_0;
  h clock_1;
  tdg clock_0;
}

qubit[2] sys;
qubit[2] anc;
qubit[2] work;
qubit[2] clock;
uniform clock[0], clock[1];
controlled_reflect anc[0], anc[1], clock[1];
controlled_encoding sys[0], sys[1], anc[0], anc[1], work[0], work[1], clock[1];
step_on_clock0_x2 sys[0], sys[1], anc[0], anc[1], work[0], clock[0];
inverse_fourier clock[0], clock[1];
