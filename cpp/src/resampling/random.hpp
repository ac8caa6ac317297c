// Random bits, and exactly uniform integers and orderings made from them.
#pragma once

#include <algorithm>
#include <cstdint>

#include "core/resampling.hpp"
#include "core/split_mix.hpp"
#include "kernels/kernels.hpp"

namespace chimap {

/// A row or column that an individual belongs to, or a site in an ordering.
using Label = std::uint32_t;

/// xoshiro256++ (Blackman and Vigna 2021), with a state of its own for each draw.
class Random {
 public:
  Random(const Seed& seed, Index draw) {
    for (std::size_t i = 0; i < state_.size(); ++i) {
      state_[i] = split_mix(seed[i], 4 * static_cast<Word>(draw) + i + 1);
    }
  }

  /// Strictly between 0 and 1.
  double uniform() {
    return (static_cast<double>(static_cast<Index>(bits() >> 12)) + 0.5) * 0x1p-52;
  }

  /// The steps of a Fisher-Yates shuffle: while more than `rest` of `size` things are left, calls
  /// take(a random one of them, the last of them).
  template <class Take>
  void take_down(Index size, Index rest, const Take& take) {
    size = take_down_by<1>(size, std::max<Index>(rest, 1 << 29), take);
    size = take_down_by<2>(size, std::max<Index>(rest, 1 << 19), take);
    size = take_down_by<3>(size, std::max<Index>(rest, 1 << 14), take);
    take_down_by<1>(take_down_by<4>(size, rest, take), rest, take);
  }

  void shuffle(Label* items, Index size) {
    take_down(size, 1,
              [items](Index chosen, Index last) { std::swap(items[chosen], items[last]); });
  }

  /// Calls visit(k, label) with `count` independent labels below `bound`.
  template <class Visit>
  void scatter(Index count, Index bound, const Visit& visit) {
    if (bound <= 1 << 7) return scatter_by<8>(count, static_cast<Word>(bound), visit);
    if (bound <= 1 << 14) return scatter_by<4>(count, static_cast<Word>(bound), visit);
    if (bound <= 1 << 29) return scatter_by<2>(count, static_cast<Word>(bound), visit);
    scatter_by<1>(count, static_cast<Word>(bound), visit);
  }

  using Word = std::uint64_t;

  Word bits() {
    auto& [a, b, c, d] = state_;
    const Word result = rotated(a + d, 23) + a, shifted = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = rotated(d, 45);
    return result;
  }

  WideSeed wide_seed() {
    WideSeed seed;
    for (Word& word : seed.words) word = bits();
    return seed;
  }

  /// Reads a word as a fraction, and removes and returns its leading digit in some radix.
  static Word next_digit(Word& word, Word radix) {
    __extension__ using Wide = unsigned __int128;
    const Wide product = Wide{word} * radix;
    // Without this fence GCC takes both halves from one product, which it keeps on the stack.
    asm("" : "+r"(word));
    word *= radix;
    return static_cast<Word>(product >> 64);
  }

 private:
  static Word rotated(Word word, int by) { return word << by | word >> (64 - by); }

  /// A word whose mixed-radix digits give several bounded integers. Rejecting a few words
  /// makes all the `outcomes` of those digits equally likely (Brackett-Rozinsky and Lemire 2025).
  Word word_for(Word outcomes) {
    Word word = bits();
    if (__builtin_expect(word * outcomes < outcomes, 0)) {
      for (const Word surplus = -outcomes % outcomes; word * outcomes < surplus;) word = bits();
    }
    return word;
  }

  /// Returns the size that is left.
  template <int Digits, class Take>
  Index take_down_by(Index size, Index least, const Take take) {
    if (size - Digits < least) return size;
    Random own = *this;  // A copy stays in registers.
    for (; size - Digits >= least; size -= Digits) {
      Word outcomes = 1;
      for (int k = 0; k < Digits; ++k) outcomes *= static_cast<Word>(size - k);
      Word word = own.word_for(outcomes);
      for (int k = 0; k < Digits; ++k) {
        take(static_cast<Index>(next_digit(word, static_cast<Word>(size - k))), size - k - 1);
      }
    }
    *this = own;
    return size;
  }

  template <int Digits, class Visit>
  void scatter_by(Index count, Word bound, const Visit visit) {
    Random own = *this;
    Word outcomes = 1;
    for (int k = 0; k < Digits; ++k) outcomes *= bound;
    Index next = 0;
    while (next + Digits <= count) {
      Word word = own.word_for(outcomes);
      for (int k = 0; k < Digits; ++k) visit(next++, static_cast<Label>(next_digit(word, bound)));
    }
    Word word = own.word_for(outcomes);
    for (int k = 1; k < Digits && next < count; ++k) {
      visit(next++, static_cast<Label>(next_digit(word, bound)));
    }
    *this = own;
  }

  Seed state_;
};

}  // namespace chimap
