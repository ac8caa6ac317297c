// What each operating system says of this process. system_posix.cpp and system_windows.cpp answer.
#pragma once

namespace chimap::system {

/// The bytes that may still be allocated and used.
double available_bytes();

/// The cores that it may run on, within any quota; 0 if that is not known.
double cores();

}  // namespace chimap::system
