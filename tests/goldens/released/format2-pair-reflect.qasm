OPENQASM 3.0;
// qasmgen 0.2.0: a block encoding of the reflection 2|pi><pi| - I
// Q is the discriminant of pair.cnf: CNF, 2 variables, 3 clauses, E = violated clauses; heat bath, systematic scan, beta 1
// method heat-bath, scale 1
// sys[0] is the lowest bit of the state; every other qubit enters as 0
include "stdgates.inc";

gate first_turn sys_0, sys_1 {
  ry(-2.0036810684147257) sys_0;
  cx sys_1, sys_0;
  ry(-0.43288474161982937) sys_0;
  cx sys_1, sys_0;
}

gate flag_first_class sys_0, clock_0 {
  x sys_0;
  cx sys_0, clock_0;
  x sys_0;
  x clock_0;
}

gate first_turn_dg sys_0, sys_1 {
  cx sys_1, sys_0;
  ry(0.43288474161982937) sys_0;
  cx sys_1, sys_0;
  ry(2.0036810684147257) sys_0;
}

gate last_turn sys_0, sys_1 {
  ry(-1.5707963267948966) sys_1;
  cx sys_0, sys_1;
  ry(-0.4803810791337293) sys_1;
  cx sys_0, sys_1;
}

gate half_step sys_0, sys_1 {
  first_turn_dg sys_0, sys_1;
  last_turn sys_0, sys_1;
}

gate last_turn_dg sys_0, sys_1 {
  cx sys_0, sys_1;
  ry(0.4803810791337293) sys_1;
  cx sys_0, sys_1;
  ry(1.5707963267948966) sys_1;
}

gate half_step_dg sys_0, sys_1 {
  last_turn_dg sys_0, sys_1;
  first_turn sys_0, sys_1;
}

gate filter sys_0, sys_1 {
  half_step sys_0, sys_1;
  x sys_1;
  rz(1.1335295648089274) sys_1;
  x sys_1;
  half_step_dg sys_0, sys_1;
  rz(1.1335295648089274) sys_0;
  half_step sys_0, sys_1;
}

gate reflect sys_1, clock_0 {
  x sys_1;
  x clock_0;
  cz sys_1, clock_0;
  x clock_0;
  z sys_1;
  x sys_1;
  z sys_1;
}

gate filter_dg sys_0, sys_1 {
  half_step_dg sys_0, sys_1;
  x sys_0;
  rz(1.1335295648089274) sys_0;
  x sys_0;
  half_step sys_0, sys_1;
  rz(1.1335295648089274) sys_1;
  half_step_dg sys_0, sys_1;
}

qubit[2] sys;
qubit[1] clock;
first_turn sys[0], sys[1];
flag_first_class sys[0], clock[0];
filter sys[0], sys[1];
reflect sys[1], clock[0];
filter_dg sys[0], sys[1];
flag_first_class sys[0], clock[0];
first_turn_dg sys[0], sys[1];
