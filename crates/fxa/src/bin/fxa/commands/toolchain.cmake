# A CMake toolchain file for fxa, whose `fxa` and `fxa-cc` must be on PATH:
#
#     fxa cmake > fxa.cmake
#     cmake -B build --toolchain "$PWD/fxa.cmake"

# No operating system, and so no shared libraries.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR fxa)

find_program(FXA_EXECUTABLE fxa REQUIRED)
find_program(CMAKE_C_COMPILER fxa-cc REQUIRED)

# Tests and try_run() run encrypted. After `--` come the program and its own arguments.
set(CMAKE_CROSSCOMPILING_EMULATOR "${FXA_EXECUTABLE};run;--")

# The host's libraries are of no use, and with no root at all CMake would search for them.
# Add the folders that hold libraries built by fxa to CMAKE_FIND_ROOT_PATH.
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
list(APPEND CMAKE_FIND_ROOT_PATH "${CMAKE_BINARY_DIR}")
