#include "runtime/cgroups.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <initializer_list>
#include <sstream>
#include <vector>

namespace chimap {
namespace {

using std::string;

/// A control group, as a folder of files.
struct Group {
  string folder;
  bool version_2;
  bool is_parent;

  std::optional<double> figure(const char* file, const char* key = "") const {
    return read_figure(folder + "/" + file, key);
  }

  double sum_of_statistics(std::initializer_list<const char*> keys) const {
    double sum = 0.0;
    for (const char* key : keys) sum += figure("memory.stat", key).value_or(0.0);
    return sum;
  }
};

/// The process's group in the hierarchy that has some controller.
struct Membership {
  string path = "/";
  bool version_2 = true;
};

/// A mount shows the group `top`, and those below it, at `point`.
struct Mount {
  string top;
  string point;
};

bool lists(const string& list, const string& item) {
  return ("," + list + ",").find("," + item + ",") != string::npos;
}

/// Lines are "id:controllers:path". A controller that no version 1 line has is in version 2.
std::optional<Membership> membership(const string& root, const string& controller) {
  std::ifstream file(root + "/proc/self/cgroup");
  std::optional<Membership> found;
  for (string id, controllers, path; std::getline(file, id, ':') &&
                                     std::getline(file, controllers, ':') &&
                                     std::getline(file, path);) {
    if (lists(controllers, controller)) return Membership{path, false};
    if (controllers.empty()) found = Membership{path, true};
  }
  return found;
}

/// mountinfo writes a blank or a backslash in a path as a backslash and three octal digits.
string unescaped(string path) {
  for (std::size_t k = 0; k + 3 < path.size(); ++k) {
    if (path[k] != '\\') continue;
    const long code = std::strtol(path.substr(k + 1, 3).c_str(), nullptr, 8);
    path.replace(k, 4, 1, static_cast<char>(code));
  }
  return path;
}

/// Lines are "id parent device top point options... - type source controllers".
std::vector<Mount> mounts(const string& root, const string& controller, bool version_2) {
  std::ifstream file(root + "/proc/self/mountinfo");
  std::vector<Mount> found;
  for (string line; std::getline(file, line);) {
    const std::size_t dash = line.find(version_2 ? " - cgroup2 " : " - cgroup ");
    if (dash == string::npos) continue;
    if (!version_2 && !lists(line.substr(line.rfind(' ') + 1), controller)) continue;
    string skipped, top, point;
    std::istringstream(line) >> skipped >> skipped >> skipped >> top >> point;
    found.push_back({unescaped(top), unescaped(point)});
  }
  if (found.empty()) found.push_back({"/", "/sys/fs/cgroup" + (version_2 ? "" : "/" + controller)});
  return found;
}

/// The rest of `path` below `top`: empty, or with a leading slash. None if it lies elsewhere.
std::optional<string> below(const string& top, const string& path) {
  // Some sandboxes call the group "/" while its mount keeps the host's name for it.
  if (path == top || (path == "/" && top.rfind("/..", 0) != 0)) return "";
  const string start = top == "/" ? top : top + "/";
  if (path.rfind(start, 0) != 0) return std::nullopt;
  const string rest = path.substr(start.size() - 1);
  if ((rest + "/").rfind("/../", 0) == 0) return std::nullopt;  // Outside the cgroup namespace.
  return rest;
}

/// The process's group for a controller, and its parents as far as they are mounted.
std::vector<Group> groups(const string& root, const string& controller) {
  std::vector<Membership> memberships{{"/", true}, {"/", false}};  // For want of /proc.
  if (const auto known = membership(root, controller)) memberships = {*known};
  std::vector<Group> found;
  for (const auto& [path, version_2] : memberships) {
    for (const Mount& mount : mounts(root, controller, version_2)) {
      std::optional<string> rest = below(mount.top, path);
      for (bool is_parent = false; rest; is_parent = true) {
        found.push_back({root + mount.point + *rest, version_2, is_parent});
        if (rest->empty()) break;
        rest->resize(rest->rfind('/'));
      }
    }
  }
  return found;
}

void tighten(double& room, double limit, double used) {
  room = std::min(room, std::max(0.0, limit - used));
}

// In both versions, a group that does not account for swap is taken to have none.

void tighten_by_version_2(Headroom& room, const Group& group) {
  const double limit = group.figure("memory.max").value_or(unlimited);
  const std::optional<double> swap = group.figure("memory.swap.max");
  if (swap) tighten(room.swap, *swap, group.figure("memory.swap.current").value_or(0.0));
  if (limit == unlimited) return;
  // Shared memory is part of "file", but cannot be dropped as the cache can.
  const double used = group.sum_of_statistics(
      {"anon", "shmem", "slab_unreclaimable", "kernel_stack", "pagetables", "sock"});
  tighten(swap ? room.memory : room.together, limit, used);
}

void tighten_by_version_1(Headroom& room, const Group& group) {
  if (group.is_parent && group.figure("memory.use_hierarchy") == 0.0) return;
  // The statistics know of the limits of parents that a container does not show.
  const auto limit_in = [&](const char* file, const char* inherited) {
    return std::min(group.figure(file).value_or(unlimited),
                    group.figure("memory.stat", inherited).value_or(unlimited));
  };
  const double limit = limit_in("memory.limit_in_bytes", "hierarchical_memory_limit");
  if (limit >= 0x1p62) return;  // "No limit" is written as about 2^63.
  const double with_swap = limit_in("memory.memsw.limit_in_bytes", "hierarchical_memsw_limit");
  const double used = group.sum_of_statistics({"total_rss", "total_shmem"});
  const bool swaps = with_swap != unlimited && group.figure("memory.swappiness") != 0.0;
  tighten(swaps ? room.memory : room.together, limit, used);
  tighten(room.together, with_swap, used + group.sum_of_statistics({"total_swap"}));
}

}  // namespace

std::optional<double> read_figure(const string& path, const string& key) {
  std::ifstream file(path);
  string word;
  while (word != key && file >> word) {
  }
  if (!(file >> word)) return std::nullopt;
  if (word == "max") return unlimited;
  char* end = nullptr;
  const double figure = std::strtod(word.c_str(), &end);
  return *end == '\0' ? std::optional(figure) : std::nullopt;
}

Headroom cgroup_headroom(const string& root) {
  Headroom room;
  for (const Group& group : groups(root, "memory"))
    (group.version_2 ? tighten_by_version_2 : tighten_by_version_1)(room, group);
  return room;
}

double cgroup_cores(const string& root) {
  double cores = unlimited;
  for (const Group& group : groups(root, "cpu")) {
    double quota = 0.0, period = 0.0;
    if (group.version_2) {
      std::ifstream(group.folder + "/cpu.max") >> quota >> period;
    } else {
      quota = group.figure("cpu.cfs_quota_us").value_or(0.0);
      if (quota > 0.0) period = group.figure("cpu.cfs_period_us").value_or(0.0);
    }
    if (quota > 0.0 && period > 0.0) cores = std::min(cores, std::ceil(quota / period));
  }
  return cores;
}

}  // namespace chimap
