// The limits of the Linux control groups that hold this process: its own and their parents.
#pragma once

#include <limits>
#include <optional>
#include <string>

namespace chimap {

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The bytes that the process may still take. The file cache is reclaimable, so it counts as free.
struct Headroom {
  double memory = unlimited;
  double swap = unlimited;
  double together = unlimited;
};

/// `root` goes before every path that is read, so that tests can bring their own files.
Headroom cgroup_headroom(const std::string& root = "");

/// The strictest CPU quota, in cores and rounded up.
double cgroup_cores(const std::string& root = "");

/// The number that follows the word `key` in one of the kernel's files, or that starts the file.
/// The word "max" is `unlimited`.
std::optional<double> read_figure(const std::string& path, const std::string& key = "");

}  // namespace chimap
