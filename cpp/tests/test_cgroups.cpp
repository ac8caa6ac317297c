#include <filesystem>
#include <fstream>
#include <map>
#include <random>

#include "check.hpp"
#include "runtime/cgroups.hpp"

namespace chimap::test {
namespace {

namespace fs = std::filesystem;

const std::string v2 = "30 23 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";
const std::string v1 =
    "35 32 0:32 / /cg/cpuset rw - cgroup cgroup rw,cpuset\n"
    "33 32 0:30 / /cg/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
    "36 32 0:33 / /cg/memory rw - cgroup cgroup rw,memory\n";

/// Mock files in a temporary folder.
class Machine {
 public:
  Machine(const std::string& mounts, const std::string& groups,
          std::map<std::string, std::string> files) {
    if (!mounts.empty()) files["proc/self/mountinfo"] = mounts;
    if (!groups.empty()) files["proc/self/cgroup"] = groups;
    for (const auto& [name, text] : files) {
      fs::create_directories((root_ / name).parent_path());
      std::ofstream(root_ / name) << text << '\n';
    }
  }
  ~Machine() { fs::remove_all(root_); }

  double cores() const { return cgroup_cores(root_); }
  bool leaves(double memory, double swap, double together) const {
    const Headroom room = cgroup_headroom(root_);
    return room.memory == memory && room.swap == swap && room.together == together;
  }
  /// With no swap to add.
  bool leaves(double bytes) const { return leaves(unlimited, unlimited, bytes); }

 private:
  fs::path root_ = fs::temp_directory_path() / ("chimap" + std::to_string(std::random_device()()));
};

TEST(the_strictest_of_a_group_and_its_parents_holds) {
  const Machine machine(v2, "0::/slurm/job:1/step",
                        {{"cg/slurm/job:1/step/cpu.max", "max 100000"},
                         {"cg/slurm/job:1/cpu.max", "250000 100000"},
                         {"cg/slurm/cpu.max", "800000 100000"},
                         {"cg/slurm/other/cpu.max", "100000 100000"},
                         {"cg/slurm/job:1/step/memory.max", "max"},
                         {"cg/slurm/job:1/memory.max", "500"},
                         {"cg/slurm/job:1/memory.stat", "anon 100"},
                         {"cg/slurm/memory.max", "1000"},
                         {"cg/slurm/memory.stat", "anon 700"}});
  CHECK(machine.cores() == 3 && machine.leaves(300));
}

TEST(shared_and_kernel_memory_are_used_and_the_cache_is_not) {
  const Machine machine(
      v2, "0::/",
      {{"cg/memory.max", "1000"},
       {"cg/memory.stat", "anon_thp 9\nanon 100\nfile 800\npagetables 5\nshmem 300"}});
  CHECK(machine.leaves(595));
}

TEST(swap_is_limited_apart_from_memory_in_version_2) {
  const Machine machine(v2, "0::/a/b",
                        {{"cg/a/b/memory.max", "1000"},
                         {"cg/a/b/memory.stat", "anon 1001"},
                         {"cg/a/b/memory.swap.max", "max"},
                         {"cg/a/memory.swap.max", "50"},
                         {"cg/a/memory.swap.current", "20"}});
  CHECK(machine.leaves(0, 30, unlimited));
}

TEST(swap_is_limited_together_with_memory_in_version_1) {
  std::map<std::string, std::string> files{
      {"cg/memory/job/memory.limit_in_bytes", "1000"},
      {"cg/memory/job/memory.memsw.limit_in_bytes", "1500"},
      {"cg/memory/job/memory.stat", "rss 1\ntotal_rss 100\ntotal_shmem 200\ntotal_swap 50"}};
  CHECK(Machine(v1, "4:memory:/job", files).leaves(700, unlimited, 1150));
  files["cg/memory/job/memory.swappiness"] = "0";
  CHECK(Machine(v1, "4:memory:/job", files).leaves(700));
}

TEST(each_controller_of_a_hybrid_machine_has_its_own_hierarchy) {
  const Machine machine(v1 + v2, "0::/unit\n5:cpuset:/c\n3:cpu,cpuacct:/a/b",
                        {{"cg/cpu,cpuacct/a/b/cpu.cfs_quota_us", "-1"},
                         {"cg/cpu,cpuacct/a/cpu.cfs_quota_us", "100000"},
                         {"cg/cpu,cpuacct/a/cpu.cfs_period_us", "50000"},
                         {"cg/memory/memory.limit_in_bytes", "1"},
                         {"cg/unit/memory.max", "400"}});
  CHECK(machine.cores() == 2 && machine.leaves(400));
}

TEST(a_version_1_parent_counts_only_where_it_is_a_hierarchy) {
  std::map<std::string, std::string> files{
      {"cg/memory/a/b/memory.limit_in_bytes", "9223372036854771712"},
      {"cg/memory/a/memory.limit_in_bytes", "400"}};
  CHECK(Machine(v1, "4:memory:/a/b", files).leaves(400));
  files["cg/memory/a/memory.use_hierarchy"] = "0";
  CHECK(Machine(v1, "4:memory:/a/b", files).leaves(unlimited));
  files["cg/memory/a/b/memory.stat"] = "hierarchical_memory_limit 900\ntotal_rss 100";
  CHECK(Machine(v1, "4:memory:/a/b", files).leaves(800));
}

TEST(a_mount_may_start_below_the_root) {
  const std::string mount = "1 2 0:3 /pod/a\\134b /my\\040groups rw - cgroup2 none rw";
  const std::map<std::string, std::string> files{
      {"my groups/memory.max", "900"}, {"my groups/job/memory.max", "400"}, {"memory.max", "1"}};
  CHECK(Machine(mount, "0::/pod/a\\b/job", files).leaves(400));
  CHECK(Machine(mount, "0::/pod/a\\b", files).leaves(900));
  CHECK(Machine(mount, "0::/", files).leaves(900));
  CHECK(Machine(mount, "0::/pod/a\\bc", files).leaves(unlimited));
}

TEST(a_group_outside_the_namespace_has_no_known_limit) {
  CHECK(Machine(v2, "0::/../other", {{"cg/memory.max", "1"}}).leaves(unlimited));
}

TEST(without_proc_the_usual_places_are_read) {
  const Machine machine("", "",
                        {{"sys/fs/cgroup/cpu.max", "50000 100000"},
                         {"sys/fs/cgroup/memory/memory.limit_in_bytes", "400"}});
  CHECK(machine.cores() == 1 && machine.leaves(400));
}

TEST(files_that_make_no_sense_set_no_limit) {
  const Machine machine("- cgroup2\n" + v2, "0::/",
                        {{"cg/cpu.max", "5 0"}, {"cg/memory.max", "lots"}});
  CHECK(machine.cores() == unlimited && machine.leaves(unlimited));
}

}  // namespace
}  // namespace chimap::test
