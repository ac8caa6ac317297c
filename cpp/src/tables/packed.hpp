// A private copy of a sparse table, as narrow as its numbers allow without rounding. The solvers
// read it tens or hundreds of times, so the copy soon pays for itself.
#pragma once

#include <cstdint>

#include "chimap/ca.hpp"
#include "tables/source.hpp"

namespace chimap {

class PackedTable {
 public:
  /// Stores the selected cells row by row, without repeats or zeros, however `source` has them.
  PackedTable(Context& context, const Source& source, const CellKinds& kinds, const Selection& rows,
              const Selection& columns);

  Index entries() const { return begin_[rows_]; }

  PackedLines lines() const {
    return {begin_.data(), end_.data(), indices_.data(), values_.data(), short_indices_, number_};
  }

  /// Rows with about one part of the entries.
  Range share(int part, int parts) const {
    return share_entries(rows_, [&](Index i) { return begin_[i]; }, part, parts);
  }

  /// Calls use(indices, values) with pointers of the types that are stored.
  template <class Use>
  void with_types(const Use& use) const {
    dispatch(*this, use);
  }

 private:
  template <class Self, class Use>
  static void dispatch(Self& self, const Use& use);
  void allocate();

  Index rows_;
  bool short_indices_;
  Number number_;
  Buffer<Index> begin_;  ///< One more than the rows. Dropped entries leave gaps after `end_`.
  Buffer<Index> end_;
  Buffer<std::byte> indices_;
  Buffer<std::byte> values_;
};

template <class Self, class Use>
void PackedTable::dispatch(Self& self, const Use& use) {
  const auto as = [](auto type, auto& bytes) {
    using T = decltype(type);
    return reinterpret_cast<std::conditional_t<std::is_const_v<Self>, const T, T>*>(bytes.data());
  };
  const auto with_indices = [&](auto* indices) {
    if (self.number_ == Number::uint8) return use(indices, as(std::uint8_t{}, self.values_));
    if (self.number_ == Number::float32) return use(indices, as(float{}, self.values_));
    use(indices, as(double{}, self.values_));
  };
  if (self.short_indices_) return with_indices(as(std::uint16_t{}, self.indices_));
  with_indices(as(std::uint32_t{}, self.indices_));
}

}  // namespace chimap
