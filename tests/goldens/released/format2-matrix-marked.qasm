OPENQASM 3.0;
// qasmgen 0.2.0: walk search; a shot counts if every bit of fail is 0
// Q is the discriminant of lazy.csv: matrix, 4 states, rows sum to 1
// method szegedy, scale 1
// sys[0] is the lowest bit of the state; every other qubit enters as 0
include "stdgates.inc";

gate stationary sys_0, sys_1 {
  h sys_0;
  h sys_1;
}

gate flag_unmarked sys_0, sys_1, clock_0 {
  x sys_0;
  ccx sys_0, sys_1, clock_0;
  x sys_0;
  x clock_0;
}

gate update anc_0, anc_1 {
  ry(1.0471975511965976) anc_1;
  ry(2.186276035465284) anc_0;
  cx anc_1, anc_0;
  x anc_0;
  ry(0.9553166181245093) anc_0;
  x anc_0;
  cx anc_1, anc_0;
}

gate exchange sys_0, sys_1, anc_0, anc_1 {
  cx anc_0, sys_0;
  cx anc_1, sys_1;
}

gate update_dg anc_0, anc_1 {
  cx anc_1, anc_0;
  ry(0.9553166181245093) anc_0;
  cx anc_1, anc_0;
  ry(-2.186276035465284) anc_0;
  ry(-1.0471975511965976) anc_1;
}

gate encoding1 sys_0, sys_1, anc_0, anc_1 {
  update anc_0, anc_1;
  exchange sys_0, sys_1, anc_0, anc_1;
  update_dg anc_0, anc_1;
}

gate find_zero anc_0, anc_1 {
  x anc_0;
  x anc_1;
}

gate find_zero_dg anc_0, anc_1 {
  x anc_1;
  x anc_0;
}

gate filter sys_0, sys_1, anc_0, anc_1 {
  encoding1 sys_0, sys_1, anc_0, anc_1;
  find_zero anc_0, anc_1;
  crz(1.1766216976653046) anc_0, anc_1;
  rz(0.5883108488326523) anc_0;
  find_zero_dg anc_0, anc_1;
  encoding1 sys_0, sys_1, anc_0, anc_1;
  find_zero anc_0, anc_1;
  crz(5.106563609514282) anc_0, anc_1;
  z anc_0;
  x anc_0;
  rz(0.5883108488326523) anc_0;
  x anc_0;
  find_zero_dg anc_0, anc_1;
  encoding1 sys_0, sys_1, anc_0, anc_1;
}

qubit[2] sys;
qubit[2] anc;
qubit[1] clock;
bit[2] out;
bit[3] fail;
stationary sys[0], sys[1];
flag_unmarked sys[0], sys[1], clock[0];
rz(3.1415926019706566) clock[0];
flag_unmarked sys[0], sys[1], clock[0];
filter sys[0], sys[1], anc[0], anc[1];
find_zero anc[0], anc[1];
crz(3.1415927052089296) anc[0], anc[1];
z anc[0];
x anc[0];
rz(1.5707963009853283) anc[0];
x anc[0];
find_zero_dg anc[0], anc[1];
filter sys[0], sys[1], anc[0], anc[1];
fail[0] = measure anc[0];
fail[1] = measure anc[1];
flag_unmarked sys[0], sys[1], clock[0];
fail[2] = measure clock[0];
out[0] = measure sys[0];
out[1] = measure sys[1];
