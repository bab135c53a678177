OPENQASM 3.0;
// qasmgen 0.2.0: walk search; a shot counts if every bit of fail is 0
// Q is the discriminant of pair.cnf: CNF, 2 variables, 3 clauses, E = violated clauses; metropolis, beta 0.2
// method coin, scale 1
// sys[0] is the lowest bit of the state; every other qubit enters as 0
include "stdgates.inc";

gate uniform sys_0, sys_1 {
  h sys_0;
  h sys_1;
}

gate prepare anc_0 {
  h anc_0;
}

gate toss sys_0, sys_1, anc_0, anc_1 {
  ry(2.7687935025606416) anc_1;
  cx sys_0, anc_1;
  ry(0.15289983806115404) anc_1;
  cx sys_1, anc_1;
  ry(0.3727991510291515) anc_1;
  cx sys_0, anc_1;
  x anc_1;
  ry(0.15289983806115404) anc_1;
  x anc_1;
  cx anc_0, anc_1;
  ry(-0.15289983806115404) anc_1;
  cx sys_0, anc_1;
  ry(-0.06699947490684344) anc_1;
  cx sys_1, anc_1;
  ry(0.15289983806115404) anc_1;
  cx sys_0, anc_1;
  ry(0.06699947490684366) anc_1;
  cx anc_0, anc_1;
}

gate toss_dg sys_0, sys_1, anc_0, anc_1 {
  cx anc_0, anc_1;
  x anc_1;
  ry(0.06699947490684366) anc_1;
  x anc_1;
  cx sys_0, anc_1;
  ry(-0.15289983806115404) anc_1;
  cx sys_1, anc_1;
  ry(0.06699947490684344) anc_1;
  cx sys_0, anc_1;
  ry(0.15289983806115404) anc_1;
  cx anc_0, anc_1;
  ry(0.15289983806115404) anc_1;
  cx sys_0, anc_1;
  ry(-0.3727991510291515) anc_1;
  cx sys_1, anc_1;
  ry(-0.15289983806115404) anc_1;
  cx sys_0, anc_1;
  ry(-2.7687935025606416) anc_1;
}

gate controlled_select sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_0 {
  toss sys_0, sys_1, anc_0, anc_1;
  ccx clock_0, anc_1, work_0;
  x anc_0;
  ccx work_0, anc_0, work_1;
  x anc_0;
  cx work_1, sys_0;
  cx work_0, work_1;
  cx work_1, sys_1;
  ccx work_0, anc_0, work_1;
  ccx clock_0, anc_1, work_0;
  toss_dg sys_0, sys_1, anc_0, anc_1;
}

gate prepare_dg anc_0 {
  h anc_0;
}

gate controlled_encoding1 sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_0 {
  prepare anc_0;
  controlled_select sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_0;
  prepare_dg anc_0;
}

gate lazy_encoding1 sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_0 {
  ry(2.1026815261817067) clock_0;
  controlled_encoding1 sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_0;
  x clock_0;
  ry(2.1026815261817067) clock_0;
  x clock_0;
}

gate find_zero anc_0, anc_1, work_0, work_1, clock_0 {
  x anc_0;
  x anc_1;
  x clock_0;
  ccx anc_0, anc_1, work_1;
  ccx work_1, clock_0, work_0;
}

gate find_zero_dg anc_0, anc_1, work_0, work_1, clock_0 {
  ccx work_1, clock_0, work_0;
  ccx anc_0, anc_1, work_1;
  x clock_0;
  x anc_1;
  x anc_0;
}

gate filter1 sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_0 {
  lazy_encoding1 sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_0;
  find_zero anc_0, anc_1, work_0, work_1, clock_0;
  rz(1.1168337397434076) work_0;
  find_zero_dg anc_0, anc_1, work_0, work_1, clock_0;
  lazy_encoding1 sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_0;
  find_zero anc_0, anc_1, work_0, work_1, clock_0;
  x work_0;
  rz(1.1168337397434076) work_0;
  x work_0;
  find_zero_dg anc_0, anc_1, work_0, work_1, clock_0;
  lazy_encoding1 sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_0;
}

gate compare_energy sys_0, sys_1, work_0, work_1, work_2 {
  x work_1;
  cx sys_0, work_0;
  ccx work_0, sys_0, work_1;
  x sys_0;
  x sys_1;
  ccx sys_0, sys_1, work_2;
  ccx work_0, work_2, work_1;
  cx work_2, work_0;
  ccx sys_0, sys_1, work_2;
  x sys_1;
  x sys_0;
  ccx sys_0, sys_1, work_2;
  ccx work_0, work_2, work_1;
  cx work_2, work_0;
  ccx sys_0, sys_1, work_2;
}

gate compare_energy_dg sys_0, sys_1, work_0, work_1, work_2 {
  ccx sys_0, sys_1, work_2;
  cx work_2, work_0;
  ccx work_0, work_2, work_1;
  ccx sys_0, sys_1, work_2;
  x sys_0;
  x sys_1;
  ccx sys_0, sys_1, work_2;
  cx work_2, work_0;
  ccx work_0, work_2, work_1;
  ccx sys_0, sys_1, work_2;
  x sys_1;
  x sys_0;
  ccx work_0, sys_0, work_1;
  cx sys_0, work_0;
  x work_1;
}

gate filter sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_0 {
  lazy_encoding1 sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_0;
  find_zero anc_0, anc_1, work_0, work_1, clock_0;
  rz(1.1168337397434076) work_0;
  find_zero_dg anc_0, anc_1, work_0, work_1, clock_0;
  lazy_encoding1 sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_0;
  find_zero anc_0, anc_1, work_0, work_1, clock_0;
  x work_0;
  rz(1.1168337397434076) work_0;
  x work_0;
  find_zero_dg anc_0, anc_1, work_0, work_1, clock_0;
  lazy_encoding1 sys_0, sys_1, anc_0, anc_1, work_0, work_1, clock_0;
}

qubit[2] sys;
qubit[2] anc;
qubit[3] work;
qubit[1] clock;
bit[2] out;
bit[7] fail;
uniform sys[0], sys[1];
filter1 sys[0], sys[1], anc[0], anc[1], work[0], work[1], clock[0];
fail[0] = measure anc[0];
fail[1] = measure anc[1];
fail[2] = measure clock[0];
compare_energy sys[0], sys[1], work[0], work[1], work[2];
rz(2.2835119315030985) work[1];
compare_energy_dg sys[0], sys[1], work[0], work[1], work[2];
filter sys[0], sys[1], anc[0], anc[1], work[0], work[1], clock[0];
find_zero anc[0], anc[1], work[0], work[1], clock[0];
x work[0];
rz(2.2835119315030985) work[0];
x work[0];
find_zero_dg anc[0], anc[1], work[0], work[1], clock[0];
filter sys[0], sys[1], anc[0], anc[1], work[0], work[1], clock[0];
fail[3] = measure anc[0];
fail[4] = measure anc[1];
fail[5] = measure clock[0];
compare_energy sys[0], sys[1], work[0], work[1], work[2];
cx work[1], clock[0];
compare_energy_dg sys[0], sys[1], work[0], work[1], work[2];
fail[6] = measure clock[0];
out[0] = measure sys[0];
out[1] = measure sys[1];
