// A job object is what containers and batch schedulers limit a process with.
#ifndef NOMINMAX
#define NOMINMAX
#endif
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
// It needs windows.h first.
#include <psapi.h>

#include <algorithm>
#include <cmath>

#include "runtime/system.hpp"

namespace chimap::system {
namespace {

template <class Record>
bool ask_job(JOBOBJECTINFOCLASS question, Record& record) {
  return QueryInformationJobObject(nullptr, question, &record, sizeof record, nullptr) != 0;
}

double job_headroom(double room) {
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION job{};
  PROCESS_MEMORY_COUNTERS own{};
  if (!ask_job(JobObjectExtendedLimitInformation, job)) return room;
  K32GetProcessMemoryInfo(GetCurrentProcess(), &own, sizeof own);
  const auto obey = [&](DWORD flag, SIZE_T limit) {
    if ((job.BasicLimitInformation.LimitFlags & flag) == 0) return;
    room = std::min(room, static_cast<double>(limit) - static_cast<double>(own.PagefileUsage));
  };
  obey(JOB_OBJECT_LIMIT_PROCESS_MEMORY, job.ProcessMemoryLimit);
  obey(JOB_OBJECT_LIMIT_JOB_MEMORY, job.JobMemoryLimit);
  return room;
}

/// The share of all processors that the job may use.
double job_share() {
  // JOBOBJECT_CPU_RATE_CONTROL_INFORMATION, which not every toolchain's headers have.
  constexpr DWORD enabled = 1, hard_cap = 4, range = 16;
  struct {
    DWORD flags, rate;
  } control{};
  if (!ask_job(static_cast<JOBOBJECTINFOCLASS>(15), control) || !(control.flags & enabled))
    return 1;
  if (control.flags & range) return HIWORD(control.rate) / 1e4;
  return control.flags & hard_cap ? control.rate / 1e4 : 1;
}

}  // namespace

double available_bytes() {
  MEMORYSTATUSEX status{};
  status.dwLength = sizeof status;
  if (!GlobalMemoryStatusEx(&status)) return job_headroom(0x1p47);
  // What can still be committed, in memory or in the page file.
  const DWORDLONG free = std::max(status.ullAvailPageFile, status.ullAvailPhys);
  return job_headroom(static_cast<double>(std::min(free, status.ullAvailVirtual)));
}

double cores() {
  const double all = GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
  DWORD_PTR own = 0, every = 0;  // Of one group of at most 64.
  GetProcessAffinityMask(GetCurrentProcess(), &own, &every);
  const double allowed = own != every ? __builtin_popcountll(own) : all;
  return std::min(allowed, std::ceil(all * job_share()));
}

}  // namespace chimap::system
