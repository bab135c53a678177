"""The former name of `Kernel`."""

from qasmgen.base.loops.kernels import Kernel

compile_loop = Kernel
