"""The compiler: the only code that imports numba. It runs in a process of its own.

Beyond `numba.extending` and llvmlite, it leans on these parts of numba's inside:

- `CompilerBase` with one pass of our own, which changes the types in `state.calltypes`;
- `JITCodeLibrary`'s two optimizing methods, and `_get_module_for_linking`;
- a dispatcher's `get_call_template`, and the option `_nrt`;
- the calling convention, and `fndesc` for a function's name.
"""
