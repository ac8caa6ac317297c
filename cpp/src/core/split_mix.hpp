// SplitMix64 (Steele, Lea and Flood 2014).
#pragma once

#include <cstdint>

namespace chimap {

/// The word at a position of the sequence that starts from `seed`.
inline std::uint64_t split_mix(std::uint64_t seed, std::uint64_t position) {
  std::uint64_t word = seed + position * 0x9e3779b97f4a7c15;
  word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
  word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
  return word ^ (word >> 31);
}

}  // namespace chimap
