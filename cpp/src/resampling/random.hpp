// Random bits, and exactly uniform integers and orderings made from them.
#pragma once

#include <algorithm>
#include <cstdint>

#include "chimap/resampling.hpp"

namespace chimap {

/// A row or column that an individual belongs to, or a site in an ordering.
using Label = std::uint32_t;

/// xoshiro256++ (Blackman and Vigna 2021), with a state of its own for each draw.
class Random {
 public:
  Random(const Seed& seed, Index draw) {
    for (std::size_t i = 0; i < state_.size(); ++i) {
      state_[i] = mix(seed[i] + (4 * static_cast<Word>(draw) + i + 1) * 0x9e3779b97f4a7c15);
    }
  }

  /// Strictly between 0 and 1.
  double uniform() {
    return (static_cast<double>(static_cast<Index>(bits() >> 12)) + 0.5) * 0x1p-52;
  }

  /// Fills all but the first `rest` places with a random sample of the items, in random order.
  void shuffle(Label* items, Index size, Index rest = 1) {
    size = swap_down<1>(items, size, std::max<Index>(rest, 1 << 29));
    size = swap_down<2>(items, size, std::max<Index>(rest, 1 << 19));
    size = swap_down<3>(items, size, std::max<Index>(rest, 1 << 14));
    swap_down<1>(items, swap_down<4>(items, size, rest), rest);
  }

  /// Independent labels below `bound`. It may write up to `overrun` more than `count`.
  void fill(Label* labels, Index count, Index bound) {
    if (bound <= 1 << 7) return fill_by<overrun>(labels, count, static_cast<Word>(bound));
    if (bound <= 1 << 14) return fill_by<4>(labels, count, static_cast<Word>(bound));
    if (bound <= 1 << 29) return fill_by<2>(labels, count, static_cast<Word>(bound));
    fill_by<1>(labels, count, static_cast<Word>(bound));
  }
  static constexpr int overrun = 8;

 private:
  using Word = std::uint64_t;

  /// The finaliser of SplitMix64.
  static Word mix(Word word) {
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
    word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
    return word ^ (word >> 31);
  }

  static Word rotated(Word word, int by) { return word << by | word >> (64 - by); }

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

  // A word is read as a fraction, whose digits in any mixed radix are several integers for the
  // price of one. Rejecting a few words makes all `outcomes` equally likely (Brackett-Rozinsky and
  // Lemire 2025).
  Word word_for(Word outcomes) {
    Word word = bits();
    if (__builtin_expect(word * outcomes < outcomes, 0)) {
      for (const Word surplus = -outcomes % outcomes; word * outcomes < surplus;) word = bits();
    }
    return word;
  }

  static Word next_digit(Word& word, Word radix) {
    __extension__ using Wide = unsigned __int128;
    const Wide product = Wide{word} * radix;
    word = static_cast<Word>(product);
    return static_cast<Word>(product >> 64);
  }

  /// Steps of the Fisher-Yates shuffle, `Digits` at a time. Returns the size that is left.
  template <int Digits>
  Index swap_down(Label* items, Index size, Index least) {
    Random own = *this;  // A copy stays in registers.
    for (; size - Digits >= least; size -= Digits) {
      Word outcomes = 1;
      for (int k = 0; k < Digits; ++k) outcomes *= static_cast<Word>(size - k);
      Word word = own.word_for(outcomes);
      for (int k = 0; k < Digits; ++k) {
        std::swap(items[next_digit(word, static_cast<Word>(size - k))], items[size - k - 1]);
      }
    }
    *this = own;
    return size;
  }

  template <int Digits>
  void fill_by(Label* labels, Index count, Word bound) {
    Random own = *this;
    Word outcomes = 1;
    for (int k = 0; k < Digits; ++k) outcomes *= bound;
    for (Index first = 0; first < count; first += Digits) {
      Word word = own.word_for(outcomes);
      for (int k = 0; k < Digits; ++k)
        labels[first + k] = static_cast<Label>(next_digit(word, bound));
    }
    *this = own;
  }

  Seed state_;
};

}  // namespace chimap
