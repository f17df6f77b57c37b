// What nearly every generated module includes. setup.py compiles it once, ahead of them.
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <ios>
#include <stdexcept>
#include <string>
#include <typeinfo>
#include <vector>
