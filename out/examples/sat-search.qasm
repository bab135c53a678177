OPENQASM 3.0;
// qasmgen 0.3.0: walk search; a shot counts if every bit of fail is 0
// Q is the discriminant of small.cnf: CNF, 5 variables, 9 clauses, E = violated clauses; heat bath, systematic scan, beta 0.7
// method heat-bath, scale 1
// sys[0] is the lowest bit of the state; every other qubit enters as 0
include "stdgates.inc";

gate uniform sys_0, sys_1, sys_2, sys_3, sys_4 {
  h sys_0;
  h sys_1;
  h sys_2;
  h sys_3;
  h sys_4;
}

gate first_turn1 sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7 {
  cx sys_0, work_0;
  cx sys_3, work_1;
  x sys_4;
  ccx sys_0, sys_4, work_2;
  x sys_4;
  x sys_3;
  ccx sys_3, sys_2, work_3;
  x sys_3;
  x sys_2;
  ccx sys_4, sys_2, work_4;
  x sys_2;
  x work_3;
  x work_4;
  cx work_2, work_1;
  cx work_2, work_5;
  cx work_0, work_2;
  ccx work_1, work_2, work_5;
  cx work_1, work_0;
  cx work_4, work_3;
  cx work_4, work_6;
  cx work_0, work_4;
  ccx work_3, work_4, work_6;
  cx work_3, work_0;
  ccx work_6, work_5, work_7;
  cx work_6, work_5;
  ry(0.13590622834704907) sys_1;
  cx work_0, sys_1;
  ry(-0.13590622834704907) sys_1;
  cx work_5, sys_1;
  ry(-0.002716795426961835) sys_1;
  cx work_0, sys_1;
  ry(-0.27452925212106) sys_1;
  cx work_7, sys_1;
  ry(-0.02633679209887478) sys_1;
  cx work_0, sys_1;
  ry(0.02633679209887478) sys_1;
  cx work_5, sys_1;
  ry(-0.012006529882132536) sys_1;
  cx work_0, sys_1;
  ry(-2.1791013542629747) sys_1;
}

gate first_turn1_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7 {
  ry(2.1791013542629747) sys_1;
  cx work_0, sys_1;
  ry(0.012006529882132536) sys_1;
  cx work_5, sys_1;
  ry(-0.02633679209887478) sys_1;
  cx work_0, sys_1;
  ry(0.02633679209887478) sys_1;
  cx work_7, sys_1;
  ry(0.27452925212106) sys_1;
  cx work_0, sys_1;
  ry(0.002716795426961835) sys_1;
  cx work_5, sys_1;
  ry(0.13590622834704907) sys_1;
  cx work_0, sys_1;
  ry(-0.13590622834704907) sys_1;
  cx work_6, work_5;
  ccx work_6, work_5, work_7;
  cx work_3, work_0;
  ccx work_3, work_4, work_6;
  cx work_0, work_4;
  cx work_4, work_6;
  cx work_4, work_3;
  cx work_1, work_0;
  ccx work_1, work_2, work_5;
  cx work_0, work_2;
  cx work_2, work_5;
  cx work_2, work_1;
  x work_4;
  x work_3;
  x sys_2;
  ccx sys_4, sys_2, work_4;
  x sys_2;
  x sys_3;
  ccx sys_3, sys_2, work_3;
  x sys_3;
  x sys_4;
  ccx sys_0, sys_4, work_2;
  x sys_4;
  cx sys_3, work_1;
  cx sys_0, work_0;
}

gate turn2 sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4 {
  cx sys_1, work_0;
  x sys_0;
  x sys_4;
  ccx sys_0, sys_4, work_1;
  x sys_0;
  x sys_1;
  ccx sys_1, sys_2, work_2;
  x sys_1;
  x work_2;
  cx work_2, work_1;
  cx work_2, work_3;
  cx work_0, work_2;
  ccx work_1, work_2, work_3;
  cx work_1, work_0;
  x sys_2;
  ccx sys_4, sys_2, work_4;
  x sys_2;
  x sys_4;
  cx work_0, sys_3;
  ry(-0.16224302044592387) sys_3;
  cx work_3, sys_3;
  cx work_0, sys_3;
  ry(-0.3337757753470184) sys_3;
  cx work_4, sys_3;
  cx work_0, sys_3;
  ry(-0.009289734455170687) sys_3;
  cx work_3, sys_3;
  cx work_0, sys_3;
  ry(-1.4085533063489728) sys_3;
}

gate count2 sys_3, anc_0 {
  x sys_3;
  cx sys_3, anc_0;
  x anc_0;
  x sys_3;
}

gate turn2_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4 {
  ry(1.4085533063489728) sys_3;
  cx work_0, sys_3;
  cx work_3, sys_3;
  ry(0.009289734455170687) sys_3;
  cx work_0, sys_3;
  cx work_4, sys_3;
  ry(0.3337757753470184) sys_3;
  cx work_0, sys_3;
  cx work_3, sys_3;
  ry(0.16224302044592387) sys_3;
  cx work_0, sys_3;
  x sys_4;
  x sys_2;
  ccx sys_4, sys_2, work_4;
  x sys_2;
  cx work_1, work_0;
  ccx work_1, work_2, work_3;
  cx work_0, work_2;
  cx work_2, work_3;
  cx work_2, work_1;
  x work_2;
  x sys_1;
  ccx sys_1, sys_2, work_2;
  x sys_1;
  x sys_0;
  ccx sys_0, sys_4, work_1;
  x sys_4;
  x sys_0;
  cx sys_1, work_0;
}

gate turn3 sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4 {
  cx sys_1, work_0;
  cx sys_2, work_1;
  x work_1;
  x sys_4;
  ccx sys_1, sys_4, work_2;
  cx work_2, work_1;
  cx work_2, work_3;
  cx work_0, work_2;
  ccx work_1, work_2, work_3;
  cx work_1, work_0;
  ccx sys_4, sys_3, work_4;
  x sys_4;
  cx work_0, sys_0;
  ry(-0.16224302044592387) sys_0;
  cx work_3, sys_0;
  cx work_0, sys_0;
  ry(-0.3337757753470184) sys_0;
  cx work_4, sys_0;
  cx work_0, sys_0;
  ry(-0.009289734455170687) sys_0;
  cx work_3, sys_0;
  cx work_0, sys_0;
  ry(-1.4085533063489728) sys_0;
}

gate count3 sys_0, anc_0, anc_1 {
  ccx anc_0, sys_0, anc_1;
  cx sys_0, anc_0;
}

gate turn3_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4 {
  ry(1.4085533063489728) sys_0;
  cx work_0, sys_0;
  cx work_3, sys_0;
  ry(0.009289734455170687) sys_0;
  cx work_0, sys_0;
  cx work_4, sys_0;
  ry(0.3337757753470184) sys_0;
  cx work_0, sys_0;
  cx work_3, sys_0;
  ry(0.16224302044592387) sys_0;
  cx work_0, sys_0;
  x sys_4;
  ccx sys_4, sys_3, work_4;
  cx work_1, work_0;
  ccx work_1, work_2, work_3;
  cx work_0, work_2;
  cx work_2, work_3;
  cx work_2, work_1;
  ccx sys_1, sys_4, work_2;
  x sys_4;
  x work_1;
  cx sys_2, work_1;
  cx sys_1, work_0;
}

gate turn4 sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7 {
  cx sys_2, work_0;
  ccx sys_0, sys_1, work_1;
  x sys_0;
  ccx sys_0, sys_3, work_2;
  x sys_0;
  x sys_2;
  x sys_1;
  ccx sys_2, sys_1, work_3;
  x sys_1;
  x sys_3;
  ccx sys_2, sys_3, work_4;
  x sys_3;
  x sys_2;
  x work_1;
  x work_2;
  x work_4;
  cx work_2, work_1;
  cx work_2, work_5;
  cx work_0, work_2;
  ccx work_1, work_2, work_5;
  cx work_1, work_0;
  cx work_4, work_3;
  cx work_4, work_6;
  cx work_0, work_4;
  ccx work_3, work_4, work_6;
  cx work_3, work_0;
  ccx work_6, work_5, work_7;
  cx work_6, work_5;
  ry(0.13590622834704907) sys_4;
  cx work_0, sys_4;
  ry(-0.13590622834704907) sys_4;
  cx work_5, sys_4;
  ry(-0.002716795426961835) sys_4;
  cx work_0, sys_4;
  ry(-0.27452925212106) sys_4;
  cx work_7, sys_4;
  ry(-0.02633679209887478) sys_4;
  cx work_0, sys_4;
  ry(0.02633679209887478) sys_4;
  cx work_5, sys_4;
  ry(-0.012006529882132536) sys_4;
  cx work_0, sys_4;
  ry(-2.1791013542629747) sys_4;
}

gate count4 sys_4, anc_0, anc_1 {
  ccx anc_0, sys_4, anc_1;
  cx sys_4, anc_0;
}

gate turn4_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7 {
  ry(2.1791013542629747) sys_4;
  cx work_0, sys_4;
  ry(0.012006529882132536) sys_4;
  cx work_5, sys_4;
  ry(-0.02633679209887478) sys_4;
  cx work_0, sys_4;
  ry(0.02633679209887478) sys_4;
  cx work_7, sys_4;
  ry(0.27452925212106) sys_4;
  cx work_0, sys_4;
  ry(0.002716795426961835) sys_4;
  cx work_5, sys_4;
  ry(0.13590622834704907) sys_4;
  cx work_0, sys_4;
  ry(-0.13590622834704907) sys_4;
  cx work_6, work_5;
  ccx work_6, work_5, work_7;
  cx work_3, work_0;
  ccx work_3, work_4, work_6;
  cx work_0, work_4;
  cx work_4, work_6;
  cx work_4, work_3;
  cx work_1, work_0;
  ccx work_1, work_2, work_5;
  cx work_0, work_2;
  cx work_2, work_5;
  cx work_2, work_1;
  x work_4;
  x work_2;
  x work_1;
  x sys_2;
  x sys_3;
  ccx sys_2, sys_3, work_4;
  x sys_3;
  x sys_1;
  ccx sys_2, sys_1, work_3;
  x sys_1;
  x sys_2;
  x sys_0;
  ccx sys_0, sys_3, work_2;
  x sys_0;
  ccx sys_0, sys_1, work_1;
  cx sys_2, work_0;
}

gate middle1 sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7 {
  turn2 sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4;
  count2 sys_3, anc_0;
  turn2_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4;
  turn3 sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4;
  count3 sys_0, anc_0, anc_1;
  turn3_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4;
  turn4 sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
  count4 sys_4, anc_0, anc_1;
  turn4_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
}

gate last_turn1 sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7 {
  cx sys_0, work_0;
  cx sys_4, work_1;
  x work_0;
  x sys_1;
  x sys_3;
  ccx sys_1, sys_3, work_2;
  ccx sys_4, sys_1, work_3;
  x sys_1;
  x sys_4;
  ccx sys_4, sys_3, work_4;
  x sys_3;
  x sys_4;
  x work_3;
  x work_4;
  cx work_2, work_1;
  cx work_2, work_5;
  cx work_0, work_2;
  ccx work_1, work_2, work_5;
  cx work_1, work_0;
  cx work_4, work_3;
  cx work_4, work_6;
  cx work_0, work_4;
  ccx work_3, work_4, work_6;
  cx work_3, work_0;
  ccx work_6, work_5, work_7;
  cx work_6, work_5;
  ry(0.13590622834704907) sys_2;
  cx work_0, sys_2;
  ry(-0.13590622834704907) sys_2;
  cx work_5, sys_2;
  ry(-0.002716795426961835) sys_2;
  cx work_0, sys_2;
  ry(-0.27452925212106) sys_2;
  cx work_7, sys_2;
  ry(-0.02633679209887478) sys_2;
  cx work_0, sys_2;
  ry(0.02633679209887478) sys_2;
  cx work_5, sys_2;
  ry(-0.012006529882132536) sys_2;
  cx work_0, sys_2;
  ry(-2.1791013542629747) sys_2;
}

gate half_step1 sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7 {
  first_turn1_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
  middle1 sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
  last_turn1 sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
}

gate find_zero sys_2, anc_0, anc_1, work_8, work_9 {
  x sys_2;
  x anc_0;
  x anc_1;
  ccx sys_2, anc_0, work_9;
  ccx work_9, anc_1, work_8;
}

gate find_zero_dg sys_2, anc_0, anc_1, work_8, work_9 {
  ccx work_9, anc_1, work_8;
  ccx sys_2, anc_0, work_9;
  x anc_1;
  x anc_0;
  x sys_2;
}

gate last_turn1_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7 {
  ry(2.1791013542629747) sys_2;
  cx work_0, sys_2;
  ry(0.012006529882132536) sys_2;
  cx work_5, sys_2;
  ry(-0.02633679209887478) sys_2;
  cx work_0, sys_2;
  ry(0.02633679209887478) sys_2;
  cx work_7, sys_2;
  ry(0.27452925212106) sys_2;
  cx work_0, sys_2;
  ry(0.002716795426961835) sys_2;
  cx work_5, sys_2;
  ry(0.13590622834704907) sys_2;
  cx work_0, sys_2;
  ry(-0.13590622834704907) sys_2;
  cx work_6, work_5;
  ccx work_6, work_5, work_7;
  cx work_3, work_0;
  ccx work_3, work_4, work_6;
  cx work_0, work_4;
  cx work_4, work_6;
  cx work_4, work_3;
  cx work_1, work_0;
  ccx work_1, work_2, work_5;
  cx work_0, work_2;
  cx work_2, work_5;
  cx work_2, work_1;
  x work_4;
  x work_3;
  x sys_4;
  x sys_3;
  ccx sys_4, sys_3, work_4;
  x sys_4;
  x sys_1;
  ccx sys_4, sys_1, work_3;
  ccx sys_1, sys_3, work_2;
  x sys_3;
  x sys_1;
  x work_0;
  cx sys_4, work_1;
  cx sys_0, work_0;
}

gate count4_dg sys_4, anc_0, anc_1 {
  cx sys_4, anc_0;
  ccx anc_0, sys_4, anc_1;
}

gate count3_dg sys_0, anc_0, anc_1 {
  cx sys_0, anc_0;
  ccx anc_0, sys_0, anc_1;
}

gate count2_dg sys_3, anc_0 {
  x sys_3;
  x anc_0;
  cx sys_3, anc_0;
  x sys_3;
}

gate middle1_dg sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7 {
  turn4 sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
  count4_dg sys_4, anc_0, anc_1;
  turn4_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
  turn3 sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4;
  count3_dg sys_0, anc_0, anc_1;
  turn3_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4;
  turn2 sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4;
  count2_dg sys_3, anc_0;
  turn2_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4;
}

gate half_step1_dg sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7 {
  last_turn1_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
  middle1_dg sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
  first_turn1 sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
}

gate find_zero_2 sys_1, anc_0, anc_1, work_8, work_9 {
  x sys_1;
  x anc_0;
  x anc_1;
  ccx sys_1, anc_0, work_9;
  ccx work_9, anc_1, work_8;
}

gate find_zero_dg_2 sys_1, anc_0, anc_1, work_8, work_9 {
  ccx work_9, anc_1, work_8;
  ccx sys_1, anc_0, work_9;
  x anc_1;
  x anc_0;
  x sys_1;
}

gate filter1 sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7, work_8, work_9 {
  half_step1 sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
  find_zero sys_2, anc_0, anc_1, work_8, work_9;
  rz(1.1413151179512029) work_8;
  find_zero_dg sys_2, anc_0, anc_1, work_8, work_9;
  half_step1_dg sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
  find_zero_2 sys_1, anc_0, anc_1, work_8, work_9;
  x work_8;
  rz(1.1413151179512029) work_8;
  x work_8;
  find_zero_dg_2 sys_1, anc_0, anc_1, work_8, work_9;
  half_step1 sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
}

gate compare_energy sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7, work_8, work_9 {
  x work_0;
  x work_1;
  x work_2;
  x work_3;
  x sys_0;
  x sys_1;
  ccx sys_0, sys_1, work_5;
  ccx work_5, work_0, work_7;
  ccx work_7, work_1, work_8;
  ccx work_8, work_2, work_9;
  ccx work_3, work_9, work_4;
  cx work_9, work_3;
  ccx work_8, work_2, work_9;
  cx work_8, work_2;
  ccx work_7, work_1, work_8;
  cx work_7, work_1;
  ccx work_5, work_0, work_7;
  cx work_5, work_0;
  ccx sys_0, sys_1, work_5;
  x sys_1;
  x sys_0;
  x sys_2;
  ccx sys_0, sys_2, work_5;
  ccx work_5, work_0, work_7;
  ccx work_7, work_1, work_8;
  ccx work_8, work_2, work_9;
  ccx work_3, work_9, work_4;
  cx work_9, work_3;
  ccx work_8, work_2, work_9;
  cx work_8, work_2;
  ccx work_7, work_1, work_8;
  cx work_7, work_1;
  ccx work_5, work_0, work_7;
  cx work_5, work_0;
  ccx sys_0, sys_2, work_5;
  x sys_2;
  ccx sys_1, sys_3, work_5;
  ccx work_5, work_0, work_7;
  ccx work_7, work_1, work_8;
  ccx work_8, work_2, work_9;
  ccx work_3, work_9, work_4;
  cx work_9, work_3;
  ccx work_8, work_2, work_9;
  cx work_8, work_2;
  ccx work_7, work_1, work_8;
  cx work_7, work_1;
  ccx work_5, work_0, work_7;
  cx work_5, work_0;
  ccx sys_1, sys_3, work_5;
  ccx sys_2, sys_4, work_5;
  ccx work_5, work_0, work_7;
  ccx work_7, work_1, work_8;
  ccx work_8, work_2, work_9;
  ccx work_3, work_9, work_4;
  cx work_9, work_3;
  ccx work_8, work_2, work_9;
  cx work_8, work_2;
  ccx work_7, work_1, work_8;
  cx work_7, work_1;
  ccx work_5, work_0, work_7;
  cx work_5, work_0;
  ccx sys_2, sys_4, work_5;
  x sys_4;
  ccx sys_0, sys_1, work_6;
  ccx work_6, sys_4, work_5;
  ccx work_5, work_0, work_7;
  ccx work_7, work_1, work_8;
  ccx work_8, work_2, work_9;
  ccx work_3, work_9, work_4;
  cx work_9, work_3;
  ccx work_8, work_2, work_9;
  cx work_8, work_2;
  ccx work_7, work_1, work_8;
  cx work_7, work_1;
  ccx work_5, work_0, work_7;
  cx work_5, work_0;
  ccx work_6, sys_4, work_5;
  ccx sys_0, sys_1, work_6;
  x sys_0;
  ccx sys_0, sys_3, work_6;
  ccx work_6, sys_4, work_5;
  ccx work_5, work_0, work_7;
  ccx work_7, work_1, work_8;
  ccx work_8, work_2, work_9;
  ccx work_3, work_9, work_4;
  cx work_9, work_3;
  ccx work_8, work_2, work_9;
  cx work_8, work_2;
  ccx work_7, work_1, work_8;
  cx work_7, work_1;
  ccx work_5, work_0, work_7;
  cx work_5, work_0;
  ccx work_6, sys_4, work_5;
  ccx sys_0, sys_3, work_6;
  x sys_4;
  x sys_0;
  x sys_1;
  x sys_3;
  ccx sys_1, sys_2, work_6;
  ccx work_6, sys_3, work_5;
  ccx work_5, work_0, work_7;
  ccx work_7, work_1, work_8;
  ccx work_8, work_2, work_9;
  ccx work_3, work_9, work_4;
  cx work_9, work_3;
  ccx work_8, work_2, work_9;
  cx work_8, work_2;
  ccx work_7, work_1, work_8;
  cx work_7, work_1;
  ccx work_5, work_0, work_7;
  cx work_5, work_0;
  ccx work_6, sys_3, work_5;
  x sys_2;
  cx sys_1, work_6;
  ccx work_6, sys_4, work_5;
  ccx work_5, work_0, work_7;
  ccx work_7, work_1, work_8;
  ccx work_8, work_2, work_9;
  ccx work_3, work_9, work_4;
  cx work_9, work_3;
  ccx work_8, work_2, work_9;
  cx work_8, work_2;
  ccx work_7, work_1, work_8;
  cx work_7, work_1;
  ccx work_5, work_0, work_7;
  cx work_5, work_0;
  ccx work_6, sys_4, work_5;
  ccx sys_1, sys_2, work_6;
  x sys_1;
  x sys_4;
  ccx sys_2, sys_3, work_6;
  ccx work_6, sys_4, work_5;
  ccx work_5, work_0, work_7;
  ccx work_7, work_1, work_8;
  ccx work_8, work_2, work_9;
  ccx work_3, work_9, work_4;
  cx work_9, work_3;
  ccx work_8, work_2, work_9;
  cx work_8, work_2;
  ccx work_7, work_1, work_8;
  cx work_7, work_1;
  ccx work_5, work_0, work_7;
  cx work_5, work_0;
  ccx work_6, sys_4, work_5;
  ccx sys_2, sys_3, work_6;
  x sys_4;
  x sys_3;
  x sys_2;
}

gate compare_energy_dg sys_0, sys_1, sys_2, sys_3, sys_4, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7, work_8, work_9 {
  x sys_2;
  x sys_3;
  x sys_4;
  ccx sys_2, sys_3, work_6;
  ccx work_6, sys_4, work_5;
  cx work_5, work_0;
  ccx work_5, work_0, work_7;
  cx work_7, work_1;
  ccx work_7, work_1, work_8;
  cx work_8, work_2;
  ccx work_8, work_2, work_9;
  cx work_9, work_3;
  ccx work_3, work_9, work_4;
  ccx work_8, work_2, work_9;
  ccx work_7, work_1, work_8;
  ccx work_5, work_0, work_7;
  ccx work_6, sys_4, work_5;
  ccx sys_2, sys_3, work_6;
  x sys_4;
  x sys_1;
  ccx sys_1, sys_2, work_6;
  ccx work_6, sys_4, work_5;
  cx work_5, work_0;
  ccx work_5, work_0, work_7;
  cx work_7, work_1;
  ccx work_7, work_1, work_8;
  cx work_8, work_2;
  ccx work_8, work_2, work_9;
  cx work_9, work_3;
  ccx work_3, work_9, work_4;
  ccx work_8, work_2, work_9;
  ccx work_7, work_1, work_8;
  ccx work_5, work_0, work_7;
  ccx work_6, sys_4, work_5;
  cx sys_1, work_6;
  x sys_2;
  ccx work_6, sys_3, work_5;
  cx work_5, work_0;
  ccx work_5, work_0, work_7;
  cx work_7, work_1;
  ccx work_7, work_1, work_8;
  cx work_8, work_2;
  ccx work_8, work_2, work_9;
  cx work_9, work_3;
  ccx work_3, work_9, work_4;
  ccx work_8, work_2, work_9;
  ccx work_7, work_1, work_8;
  ccx work_5, work_0, work_7;
  ccx work_6, sys_3, work_5;
  ccx sys_1, sys_2, work_6;
  x sys_3;
  x sys_1;
  x sys_0;
  x sys_4;
  ccx sys_0, sys_3, work_6;
  ccx work_6, sys_4, work_5;
  cx work_5, work_0;
  ccx work_5, work_0, work_7;
  cx work_7, work_1;
  ccx work_7, work_1, work_8;
  cx work_8, work_2;
  ccx work_8, work_2, work_9;
  cx work_9, work_3;
  ccx work_3, work_9, work_4;
  ccx work_8, work_2, work_9;
  ccx work_7, work_1, work_8;
  ccx work_5, work_0, work_7;
  ccx work_6, sys_4, work_5;
  ccx sys_0, sys_3, work_6;
  x sys_0;
  ccx sys_0, sys_1, work_6;
  ccx work_6, sys_4, work_5;
  cx work_5, work_0;
  ccx work_5, work_0, work_7;
  cx work_7, work_1;
  ccx work_7, work_1, work_8;
  cx work_8, work_2;
  ccx work_8, work_2, work_9;
  cx work_9, work_3;
  ccx work_3, work_9, work_4;
  ccx work_8, work_2, work_9;
  ccx work_7, work_1, work_8;
  ccx work_5, work_0, work_7;
  ccx work_6, sys_4, work_5;
  ccx sys_0, sys_1, work_6;
  x sys_4;
  ccx sys_2, sys_4, work_5;
  cx work_5, work_0;
  ccx work_5, work_0, work_7;
  cx work_7, work_1;
  ccx work_7, work_1, work_8;
  cx work_8, work_2;
  ccx work_8, work_2, work_9;
  cx work_9, work_3;
  ccx work_3, work_9, work_4;
  ccx work_8, work_2, work_9;
  ccx work_7, work_1, work_8;
  ccx work_5, work_0, work_7;
  ccx sys_2, sys_4, work_5;
  ccx sys_1, sys_3, work_5;
  cx work_5, work_0;
  ccx work_5, work_0, work_7;
  cx work_7, work_1;
  ccx work_7, work_1, work_8;
  cx work_8, work_2;
  ccx work_8, work_2, work_9;
  cx work_9, work_3;
  ccx work_3, work_9, work_4;
  ccx work_8, work_2, work_9;
  ccx work_7, work_1, work_8;
  ccx work_5, work_0, work_7;
  ccx sys_1, sys_3, work_5;
  x sys_2;
  ccx sys_0, sys_2, work_5;
  cx work_5, work_0;
  ccx work_5, work_0, work_7;
  cx work_7, work_1;
  ccx work_7, work_1, work_8;
  cx work_8, work_2;
  ccx work_8, work_2, work_9;
  cx work_9, work_3;
  ccx work_3, work_9, work_4;
  ccx work_8, work_2, work_9;
  ccx work_7, work_1, work_8;
  ccx work_5, work_0, work_7;
  ccx sys_0, sys_2, work_5;
  x sys_2;
  x sys_0;
  x sys_1;
  ccx sys_0, sys_1, work_5;
  cx work_5, work_0;
  ccx work_5, work_0, work_7;
  cx work_7, work_1;
  ccx work_7, work_1, work_8;
  cx work_8, work_2;
  ccx work_8, work_2, work_9;
  cx work_9, work_3;
  ccx work_3, work_9, work_4;
  ccx work_8, work_2, work_9;
  ccx work_7, work_1, work_8;
  ccx work_5, work_0, work_7;
  ccx sys_0, sys_1, work_5;
  x sys_1;
  x sys_0;
  x work_3;
  x work_2;
  x work_1;
  x work_0;
}

gate flag_first_class1 sys_1, clock_0 {
  x sys_1;
  cx sys_1, clock_0;
  x sys_1;
  x clock_0;
}

gate filter sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7, work_8, work_9 {
  half_step1 sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
  find_zero sys_2, anc_0, anc_1, work_8, work_9;
  rz(1.1413151179512029) work_8;
  find_zero_dg sys_2, anc_0, anc_1, work_8, work_9;
  half_step1_dg sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
  find_zero_2 sys_1, anc_0, anc_1, work_8, work_9;
  x work_8;
  rz(1.1413151179512029) work_8;
  x work_8;
  find_zero_dg_2 sys_1, anc_0, anc_1, work_8, work_9;
  half_step1 sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
}

gate find_zero_3 sys_2, anc_0, anc_1, work_8, work_9, clock_0 {
  x sys_2;
  x anc_0;
  x anc_1;
  x clock_0;
  ccx sys_2, anc_0, work_9;
  x anc_0;
  ccx anc_1, clock_0, anc_0;
  ccx work_9, anc_0, work_8;
}

gate find_zero_dg_3 sys_2, anc_0, anc_1, work_8, work_9, clock_0 {
  ccx work_9, anc_0, work_8;
  ccx anc_1, clock_0, anc_0;
  x anc_0;
  ccx sys_2, anc_0, work_9;
  x clock_0;
  x anc_1;
  x anc_0;
  x sys_2;
}

gate filter_dg sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7, work_8, work_9 {
  half_step1_dg sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
  find_zero_2 sys_1, anc_0, anc_1, work_8, work_9;
  rz(1.1413151179512029) work_8;
  find_zero_dg_2 sys_1, anc_0, anc_1, work_8, work_9;
  half_step1 sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
  find_zero sys_2, anc_0, anc_1, work_8, work_9;
  x work_8;
  rz(1.1413151179512029) work_8;
  x work_8;
  find_zero_dg sys_2, anc_0, anc_1, work_8, work_9;
  half_step1_dg sys_0, sys_1, sys_2, sys_3, sys_4, anc_0, anc_1, work_0, work_1, work_2, work_3, work_4, work_5, work_6, work_7;
}

qubit[5] sys;
qubit[2] anc;
qubit[10] work;
qubit[1] clock;
bit[5] out;
bit[8] fail;
uniform sys[0], sys[1], sys[2], sys[3], sys[4];
first_turn1 sys[0], sys[1], sys[2], sys[3], sys[4], work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7];
fail[0] = measure sys[1];
filter1 sys[0], sys[1], sys[2], sys[3], sys[4], anc[0], anc[1], work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7], work[8], work[9];
fail[1] = measure sys[2];
fail[2] = measure anc[0];
fail[3] = measure anc[1];
last_turn1_dg sys[0], sys[1], sys[2], sys[3], sys[4], work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7];
compare_energy sys[0], sys[1], sys[2], sys[3], sys[4], work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7], work[8], work[9];
rz(3.141592653589793) work[4];
compare_energy_dg sys[0], sys[1], sys[2], sys[3], sys[4], work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7], work[8], work[9];
first_turn1 sys[0], sys[1], sys[2], sys[3], sys[4], work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7];
flag_first_class1 sys[1], clock[0];
filter sys[0], sys[1], sys[2], sys[3], sys[4], anc[0], anc[1], work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7], work[8], work[9];
find_zero_3 sys[2], anc[0], anc[1], work[8], work[9], clock[0];
x work[8];
rz(3.141592653589793) work[8];
x work[8];
find_zero_dg_3 sys[2], anc[0], anc[1], work[8], work[9], clock[0];
filter_dg sys[0], sys[1], sys[2], sys[3], sys[4], anc[0], anc[1], work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7], work[8], work[9];
flag_first_class1 sys[1], clock[0];
first_turn1_dg sys[0], sys[1], sys[2], sys[3], sys[4], work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7];
fail[4] = measure anc[0];
fail[5] = measure anc[1];
fail[6] = measure clock[0];
compare_energy sys[0], sys[1], sys[2], sys[3], sys[4], work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7], work[8], work[9];
cx work[4], clock[0];
compare_energy_dg sys[0], sys[1], sys[2], sys[3], sys[4], work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7], work[8], work[9];
fail[7] = measure clock[0];
out[0] = measure sys[0];
out[1] = measure sys[1];
out[2] = measure sys[2];
out[3] = measure sys[3];
out[4] = measure sys[4];
