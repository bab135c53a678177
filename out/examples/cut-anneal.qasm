OPENQASM 3.0;
// qasmgen 0.3.0: Gibbs sampling; a shot counts if every bit of fail is 0
// Q is the discriminant of graph.txt: Max-Cut, 6 vertices, 9 edges, E = -cut; heat bath, systematic scan, beta 0.7
// method heat-bath, scale 1
// sys[0] is the lowest bit of the state; every other qubit enters as 0
include "stdgates.inc";

gate uniform sys_0, sys_1, sys_2, sys_3, sys_4, sys_5 {
  h sys_0;
  h sys_1;
  h sys_2;
  h sys_3;
  h sys_4;
  h sys_5;
}

gate first_turn1 sys_0, sys_1, sys_2, sys_3, sys_4, sys_5 {
  cx sys_1, sys_0;
  cx sys_1, sys_3;
  cx sys_2, sys_5;
  ry(-0.2718124566940982) sys_0;
  ry(0.2718124566940982) sys_3;
  ry(-0.32448604089184774) sys_5;
  cx sys_2, sys_0;
  cx sys_2, sys_3;
  cx sys_4, sys_5;
  cx sys_1, sys_0;
  cx sys_1, sys_3;
  cx sys_2, sys_5;
  ry(-0.596298497585946) sys_0;
  ry(-0.2718124566940982) sys_3;
  ry(-1.8952823676867443) sys_5;
  cx sys_4, sys_0;
  cx sys_4, sys_3;
  cx sys_1, sys_0;
  cx sys_1, sys_3;
  ry(0.05267358419774951) sys_0;
  ry(-0.05267358419774951) sys_3;
  cx sys_2, sys_0;
  cx sys_2, sys_3;
  cx sys_1, sys_0;
  cx sys_1, sys_3;
  ry(-1.8426087834889948) sys_0;
  ry(-2.1670948243808423) sys_3;
}

gate first_turn1_dg sys_0, sys_1, sys_2, sys_3, sys_4, sys_5 {
  ry(2.1670948243808423) sys_3;
  ry(1.8426087834889948) sys_0;
  cx sys_1, sys_3;
  cx sys_1, sys_0;
  cx sys_2, sys_3;
  cx sys_2, sys_0;
  ry(0.05267358419774951) sys_3;
  ry(-0.05267358419774951) sys_0;
  cx sys_1, sys_3;
  cx sys_1, sys_0;
  cx sys_4, sys_3;
  cx sys_4, sys_0;
  ry(1.8952823676867443) sys_5;
  ry(0.2718124566940982) sys_3;
  ry(0.596298497585946) sys_0;
  cx sys_2, sys_5;
  cx sys_1, sys_3;
  cx sys_1, sys_0;
  cx sys_4, sys_5;
  cx sys_2, sys_3;
  cx sys_2, sys_0;
  ry(0.32448604089184774) sys_5;
  ry(-0.2718124566940982) sys_3;
  ry(0.2718124566940982) sys_0;
  cx sys_2, sys_5;
  cx sys_1, sys_3;
  cx sys_1, sys_0;
}

gate turn2 sys_0, sys_1, sys_2, sys_3, work_0, work_1 {
  cx sys_0, work_0;
  ccx work_0, sys_2, work_1;
  cx sys_2, work_0;
  x sys_3;
  ccx work_0, sys_3, work_1;
  cx sys_3, work_0;
  x sys_3;
  cx work_0, sys_1;
  ry(-0.27724604754802185) sys_1;
  cx work_1, sys_1;
  cx work_0, sys_1;
  ry(-2.1911078841451075) sys_1;
}

gate count2 sys_1, anc_0 {
  x sys_1;
  cx sys_1, anc_0;
  x anc_0;
  x sys_1;
}

gate turn2_dg sys_0, sys_1, sys_2, sys_3, work_0, work_1 {
  ry(2.1911078841451075) sys_1;
  cx work_0, sys_1;
  cx work_1, sys_1;
  ry(0.27724604754802185) sys_1;
  cx work_0, sys_1;
  x sys_3;
  cx sys_3, work_0;
  ccx work_0, sys_3, work_1;
  x sys_3;
  cx sys_2, work_0;
  ccx work_0, sys_2, work_1;
  cx sys_0, work_0;
}

gate middle1 sys_0, sys_1, sys_2, sys_3, anc_0, work_0, work_1 {
  turn2 sys_0, sys_1, sys_2, sys_3, work_0, work_1;
  count2 sys_1, anc_0;
  turn2_dg sys_0, sys_1, sys_2, sys_3, work_0, work_1;
}

gate last_turn1 sys_0, sys_1, sys_2, sys_3, sys_4, sys_5 {
  cx sys_0, sys_2;
  cx sys_0, sys_4;
  x sys_2;
  ry(0.5756860713877273) sys_2;
  x sys_2;
  ry(-0.2718124566940982) sys_4;
  cx sys_1, sys_2;
  cx sys_3, sys_4;
  cx sys_0, sys_2;
  cx sys_0, sys_4;
  ry(-0.26553029271262185) sys_2;
  ry(-0.596298497585946) sys_4;
  cx sys_3, sys_2;
  cx sys_5, sys_4;
  cx sys_0, sys_2;
  cx sys_0, sys_4;
  ry(0.04462548596248363) sys_2;
  ry(0.05267358419774951) sys_4;
  cx sys_1, sys_2;
  cx sys_3, sys_4;
  cx sys_0, sys_2;
  cx sys_0, sys_4;
  ry(-0.26553029271262185) sys_2;
  ry(-1.8426087834889948) sys_4;
  cx sys_5, sys_2;
  cx sys_0, sys_2;
  ry(0.04462548596248361) sys_2;
  cx sys_1, sys_2;
  cx sys_0, sys_2;
  ry(0.011715754835400008) sys_2;
  cx sys_3, sys_2;
  cx sys_0, sys_2;
  ry(0.04462548596248363) sys_2;
  cx sys_1, sys_2;
  cx sys_0, sys_2;
  ry(-1.8363266195075183) sys_2;
}

gate half_step1 sys_0, sys_1, sys_2, sys_3, sys_4, sys_5, anc_0, work_0, work_1 {
  first_turn1_dg sys_0, sys_1, sys_2, sys_3, sys_4, sys_5;
  middle1 sys_0, sys_1, sys_2, sys_3, anc_0, work_0, work_1;
  last_turn1 sys_0, sys_1, sys_2, sys_3, sys_4, sys_5;
}

gate find_zero sys_2, sys_4, anc_0, work_0, work_1 {
  x sys_2;
  x sys_4;
  x anc_0;
  ccx sys_2, sys_4, work_1;
  ccx work_1, anc_0, work_0;
}

gate find_zero_dg sys_2, sys_4, anc_0, work_0, work_1 {
  ccx work_1, anc_0, work_0;
  ccx sys_2, sys_4, work_1;
  x anc_0;
  x sys_4;
  x sys_2;
}

gate last_turn1_dg sys_0, sys_1, sys_2, sys_3, sys_4, sys_5 {
  ry(1.8363266195075183) sys_2;
  cx sys_0, sys_2;
  cx sys_1, sys_2;
  x sys_2;
  ry(0.04462548596248363) sys_2;
  x sys_2;
  cx sys_0, sys_2;
  cx sys_3, sys_2;
  ry(-0.011715754835400008) sys_2;
  cx sys_0, sys_2;
  cx sys_1, sys_2;
  ry(-0.04462548596248361) sys_2;
  cx sys_0, sys_2;
  cx sys_5, sys_2;
  ry(1.8426087834889948) sys_4;
  ry(0.26553029271262185) sys_2;
  cx sys_0, sys_4;
  cx sys_0, sys_2;
  cx sys_3, sys_4;
  cx sys_1, sys_2;
  ry(-0.05267358419774951) sys_4;
  ry(-0.04462548596248363) sys_2;
  cx sys_0, sys_4;
  cx sys_0, sys_2;
  cx sys_5, sys_4;
  cx sys_3, sys_2;
  ry(0.596298497585946) sys_4;
  ry(0.26553029271262185) sys_2;
  cx sys_0, sys_4;
  cx sys_0, sys_2;
  cx sys_3, sys_4;
  cx sys_1, sys_2;
  ry(0.2718124566940982) sys_4;
  ry(0.5756860713877273) sys_2;
  cx sys_0, sys_4;
  cx sys_0, sys_2;
}

gate count2_dg sys_1, anc_0 {
  x sys_1;
  x anc_0;
  cx sys_1, anc_0;
  x sys_1;
}

gate middle1_dg sys_0, sys_1, sys_2, sys_3, anc_0, work_0, work_1 {
  turn2 sys_0, sys_1, sys_2, sys_3, work_0, work_1;
  count2_dg sys_1, anc_0;
  turn2_dg sys_0, sys_1, sys_2, sys_3, work_0, work_1;
}

gate half_step1_dg sys_0, sys_1, sys_2, sys_3, sys_4, sys_5, anc_0, work_0, work_1 {
  last_turn1_dg sys_0, sys_1, sys_2, sys_3, sys_4, sys_5;
  middle1_dg sys_0, sys_1, sys_2, sys_3, anc_0, work_0, work_1;
  first_turn1 sys_0, sys_1, sys_2, sys_3, sys_4, sys_5;
}

gate find_zero_2 sys_0, sys_3, sys_5, anc_0, work_0, work_1 {
  x sys_0;
  x sys_3;
  x sys_5;
  x anc_0;
  ccx sys_0, sys_3, work_1;
  x sys_3;
  ccx sys_5, anc_0, sys_3;
  ccx work_1, sys_3, work_0;
}

gate find_zero_dg_2 sys_0, sys_3, sys_5, anc_0, work_0, work_1 {
  ccx work_1, sys_3, work_0;
  ccx sys_5, anc_0, sys_3;
  x sys_3;
  ccx sys_0, sys_3, work_1;
  x anc_0;
  x sys_5;
  x sys_3;
  x sys_0;
}

gate filter1 sys_0, sys_1, sys_2, sys_3, sys_4, sys_5, anc_0, work_0, work_1 {
  half_step1 sys_0, sys_1, sys_2, sys_3, sys_4, sys_5, anc_0, work_0, work_1;
  find_zero sys_2, sys_4, anc_0, work_0, work_1;
  rz(1.1226815543140263) work_0;
  find_zero_dg sys_2, sys_4, anc_0, work_0, work_1;
  half_step1_dg sys_0, sys_1, sys_2, sys_3, sys_4, sys_5, anc_0, work_0, work_1;
  find_zero_2 sys_0, sys_3, sys_5, anc_0, work_0, work_1;
  x work_0;
  rz(1.1226815543140263) work_0;
  x work_0;
  find_zero_dg_2 sys_0, sys_3, sys_5, anc_0, work_0, work_1;
  half_step1 sys_0, sys_1, sys_2, sys_3, sys_4, sys_5, anc_0, work_0, work_1;
}

qubit[6] sys;
qubit[1] anc;
qubit[2] work;
bit[6] out;
bit[6] fail;
uniform sys[0], sys[1], sys[2], sys[3], sys[4], sys[5];
first_turn1 sys[0], sys[1], sys[2], sys[3], sys[4], sys[5];
fail[0] = measure sys[0];
fail[1] = measure sys[3];
fail[2] = measure sys[5];
filter1 sys[0], sys[1], sys[2], sys[3], sys[4], sys[5], anc[0], work[0], work[1];
fail[3] = measure sys[2];
fail[4] = measure sys[4];
fail[5] = measure anc[0];
last_turn1_dg sys[0], sys[1], sys[2], sys[3], sys[4], sys[5];
out[0] = measure sys[0];
out[1] = measure sys[1];
out[2] = measure sys[2];
out[3] = measure sys[3];
out[4] = measure sys[4];
out[5] = measure sys[5];
