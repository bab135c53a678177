OPENQASM 3.0;
// qasmgen 0.3.0: a quantum walk, whose block is the Chebyshev polynomial T_2((Q - 0.5 I) / scale)
// Q is the discriminant of graph.txt: Max-Cut, 6 vertices, 9 edges, E = -cut; heat bath, systematic scan, beta 0.7
// method heat-bath, scale 0.5
// sys[0] is the lowest bit of the state; every other qubit enters as 0
include "stdgates.inc";

gate reflect anc_0, anc_1 {
  x anc_0;
  x anc_1;
  cz anc_0, anc_1;
  x anc_1;
  z anc_0;
  x anc_0;
  z anc_0;
}

gate turn1 sys_0, sys_1, sys_2, sys_3, sys_4, sys_5 {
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

gate count1 sys_0, sys_3, sys_5, anc_0, work_0 {
  x sys_0;
  x sys_3;
  x sys_5;
  ccx sys_0, sys_3, work_0;
  ccx sys_5, work_0, anc_0;
  x anc_0;
  ccx sys_0, sys_3, work_0;
  x sys_5;
  x sys_3;
  x sys_0;
}

gate turn1_dg sys_0, sys_1, sys_2, sys_3, sys_4, sys_5 {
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

gate turn2 sys_0, sys_1, sys_2, sys_3, work_0, work_1, work_2, work_3 {
  cx sys_0, work_0;
  cx sys_2, work_1;
  cx sys_3, work_2;
  x work_2;
  cx work_2, work_1;
  cx work_2, work_3;
  cx work_0, work_2;
  ccx work_1, work_2, work_3;
  cx work_1, work_0;
  cx work_0, sys_1;
  ry(-0.27724604754802185) sys_1;
  cx work_3, sys_1;
  cx work_0, sys_1;
  ry(-2.1911078841451075) sys_1;
}

gate count2 sys_1, anc_0, anc_1 {
  ccx anc_0, sys_1, anc_1;
  cx sys_1, anc_0;
}

gate turn2_dg sys_0, sys_1, sys_2, sys_3, work_0, work_1, work_2, work_3 {
  ry(2.1911078841451075) sys_1;
  cx work_0, sys_1;
  cx work_3, sys_1;
  ry(0.27724604754802185) sys_1;
  cx work_0, sys_1;
  cx work_1, work_0;
  ccx work_1, work_2, work_3;
  cx work_0, work_2;
  cx work_2, work_3;
  cx work_2, work_1;
  x work_2;
  cx sys_3, work_2;
  cx sys_2, work_1;
  cx sys_0, work_0;
}

gate turn3 sys_0, sys_1, sys_2, sys_3, sys_4, sys_5, work_0, work_1, work_2, work_3, work_4 {
  cx sys_0, work_0;
  cx sys_1, work_1;
  cx sys_3, work_2;
  cx sys_5, work_3;
  cx work_3, work_2;
  cx work_3, work_4;
  cx work_1, work_3;
  ccx work_2, work_3, work_4;
  cx work_2, work_1;
  cx work_0, sys_2;
  cx sys_0, sys_4;
  ry(-0.5310605854252437) sys_2;
  ry(-0.2718124566940982) sys_4;
  cx work_1, sys_2;
  cx sys_3, sys_4;
  cx work_0, sys_2;
  cx sys_0, sys_4;
  ry(-0.25381453787722186) sys_2;
  ry(-0.596298497585946) sys_4;
  cx work_4, sys_2;
  cx sys_5, sys_4;
  cx work_0, sys_2;
  cx sys_0, sys_4;
  ry(0.08925097192496725) sys_2;
  ry(0.05267358419774951) sys_4;
  cx work_1, sys_2;
  cx sys_3, sys_4;
  cx work_0, sys_2;
  cx sys_0, sys_4;
  ry(-2.10185691222014) sys_2;
  ry(-1.8426087834889948) sys_4;
}

gate mirror sys_2, sys_4, anc_0, anc_1, work_5, work_6 {
  x sys_2;
  x sys_4;
  x anc_0;
  x anc_1;
  ccx sys_2, sys_4, work_5;
  ccx anc_0, anc_1, work_6;
  cz work_5, work_6;
  ccx anc_0, anc_1, work_6;
  ccx sys_2, sys_4, work_5;
  x anc_1;
  x anc_0;
  x sys_4;
  z sys_2;
  x sys_2;
  z sys_2;
}

gate turn3_dg sys_0, sys_1, sys_2, sys_3, sys_4, sys_5, work_0, work_1, work_2, work_3, work_4 {
  ry(1.8426087834889948) sys_4;
  ry(2.10185691222014) sys_2;
  cx sys_0, sys_4;
  cx work_0, sys_2;
  cx sys_3, sys_4;
  cx work_1, sys_2;
  ry(-0.05267358419774951) sys_4;
  ry(-0.08925097192496725) sys_2;
  cx sys_0, sys_4;
  cx work_0, sys_2;
  cx sys_5, sys_4;
  cx work_4, sys_2;
  ry(0.596298497585946) sys_4;
  ry(0.25381453787722186) sys_2;
  cx sys_0, sys_4;
  cx work_0, sys_2;
  cx sys_3, sys_4;
  cx work_1, sys_2;
  ry(0.2718124566940982) sys_4;
  ry(0.5310605854252437) sys_2;
  cx sys_0, sys_4;
  cx work_0, sys_2;
  cx work_2, work_1;
  ccx work_2, work_3, work_4;
  cx work_1, work_3;
  cx work_3, work_4;
  cx work_3, work_2;
  cx sys_5, work_3;
  cx sys_3, work_2;
  cx sys_1, work_1;
  cx sys_0, work_0;
}

gate count2_dg sys_1, anc_0, anc_1 {
  cx sys_1, anc_0;
  ccx anc_0, sys_1, anc_1;
}

gate bounce sys_0, sys_3, sys_5, anc_0, anc_1, work_0 {
  x sys_0;
  x sys_3;
  x sys_5;
  ccx sys_0, sys_3, work_0;
  ccx sys_5, work_0, anc_0;
  x anc_1;
  cz anc_0, anc_1;
  x anc_1;
  ccx sys_5, work_0, anc_0;
  ccx sys_0, sys_3, work_0;
  x sys_5;
  x sys_3;
  z sys_0;
  x sys_0;
  z sys_0;
}

gate step sys_0, sys_1, sys_2, sys_3, sys_4, sys_5, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6 {
  turn1 sys_0, sys_1, sys_2, sys_3, sys_4, sys_5;
  bounce sys_0, sys_3, sys_5, anc_0, anc_1, work_0;
  turn1_dg sys_0, sys_1, sys_2, sys_3, sys_4, sys_5;
  turn2 sys_0, sys_1, sys_2, sys_3, work_0, work_1, work_2, work_3;
  count2 sys_1, anc_0, anc_1;
  turn2_dg sys_0, sys_1, sys_2, sys_3, work_0, work_1, work_2, work_3;
  turn3 sys_0, sys_1, sys_2, sys_3, sys_4, sys_5, work_0, work_1, work_2, work_3, work_4;
  mirror sys_2, sys_4, anc_0, anc_1, work_5, work_6;
  turn3_dg sys_0, sys_1, sys_2, sys_3, sys_4, sys_5, work_0, work_1, work_2, work_3, work_4;
  turn2 sys_0, sys_1, sys_2, sys_3, work_0, work_1, work_2, work_3;
  count2_dg sys_1, anc_0, anc_1;
  turn2_dg sys_0, sys_1, sys_2, sys_3, work_0, work_1, work_2, work_3;
}

gate count1_dg sys_0, sys_3, sys_5, anc_0, work_0 {
  x sys_0;
  x sys_3;
  x sys_5;
  ccx sys_0, sys_3, work_0;
  x anc_0;
  ccx sys_5, work_0, anc_0;
  ccx sys_0, sys_3, work_0;
  x sys_5;
  x sys_3;
  x sys_0;
}

qubit[6] sys;
qubit[2] anc;
qubit[7] work;
reflect anc[0], anc[1];
turn1 sys[0], sys[1], sys[2], sys[3], sys[4], sys[5];
count1 sys[0], sys[3], sys[5], anc[0], work[0];
turn1_dg sys[0], sys[1], sys[2], sys[3], sys[4], sys[5];
turn2 sys[0], sys[1], sys[2], sys[3], work[0], work[1], work[2], work[3];
count2 sys[1], anc[0], anc[1];
turn2_dg sys[0], sys[1], sys[2], sys[3], work[0], work[1], work[2], work[3];
turn3 sys[0], sys[1], sys[2], sys[3], sys[4], sys[5], work[0], work[1], work[2], work[3], work[4];
mirror sys[2], sys[4], anc[0], anc[1], work[5], work[6];
turn3_dg sys[0], sys[1], sys[2], sys[3], sys[4], sys[5], work[0], work[1], work[2], work[3], work[4];
turn2 sys[0], sys[1], sys[2], sys[3], work[0], work[1], work[2], work[3];
count2_dg sys[1], anc[0], anc[1];
turn2_dg sys[0], sys[1], sys[2], sys[3], work[0], work[1], work[2], work[3];
step sys[0], sys[1], sys[2], sys[3], sys[4], sys[5], anc[0], anc[1], work[0], work[1], work[2], work[3], work[4], work[5], work[6];
turn1 sys[0], sys[1], sys[2], sys[3], sys[4], sys[5];
count1_dg sys[0], sys[3], sys[5], anc[0], work[0];
turn1_dg sys[0], sys[1], sys[2], sys[3], sys[4], sys[5];
