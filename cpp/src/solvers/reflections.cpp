#include <cmath>

#include "runtime/tuning.hpp"
#include "solvers/tridiagonal.hpp"
#include "tables/source.hpp"

namespace chimap {
namespace {

/// Shares each step's rank-two update among threads, by rows.
struct SharedUpdate {
  static void run(void* self, const RowUpdate& whole) {
    auto& [context, products] = *static_cast<SharedUpdate*>(self);
    const Index order = whole.last;
    const auto parts = static_cast<int>(
        std::clamp<Index>(order * order / tuning::least_shared_update, 1, products.rows + 1));
    const auto edge = [&](int part) {
      const double share = std::sqrt(static_cast<double>(part) / parts);
      const Index row = padded(static_cast<Index>(static_cast<double>(order) * share));
      return part == parts ? order : std::min(row, padded(order) - widest_vector);
    };
    const Kernels& kernels = context.kernels();
    Matrix& others = products;
    context.parallel(parts, [&](int part) {
      RowUpdate own = whole;
      own.first = edge(part);
      own.last = edge(part + 1);
      if (part + 1 < parts) own.p = others.row(part);
      std::fill_n(own.p, own.first, 0.0);
      kernels.update_rows(own);
    });
    for (int part = 0; part + 1 < parts; ++part) {
      for (Index j = 0, end = edge(part + 1); j < end; ++j) whole.p[j] += products(part, j);
    }
  }

  Context& context;
  Matrix products;
};

}  // namespace

Reflections::Reflections(Context& context, double* matrix, Index order)
    : order_(order), storage_(order + 5, padded(order)) {
  const Index stride = storage_.columns;
  const int parts = context.parts(static_cast<double>(order * order * order),
                                  order * order / tuning::least_shared_update);
  SharedUpdate shared{context, parts > 1 ? Matrix(parts - 1, stride) : Matrix()};
  for (Index last = order; last > 0; last -= 16) {
    if (last < order) context.checkpoint();
    context.kernels().tridiagonalize(matrix, stride, std::max<Index>(0, last - 16), last,
                                     storage_.data(), work(0), tridiagonal(),
                                     {parts > 1 ? SharedUpdate::run : nullptr, &shared});
  }
}

void Reflections::write_transpose(const Kernels& kernels, const Strip& strip) const {
  std::fill_n(strip.data, order_ * strip.width, 0.0);
  for (Index j = 0; j < order_; ++j) strip.data[j * strip.width + j] = 1.0;
  kernels.reflect(storage_.data(), storage_.columns, strip);
}

/// Reflections with the rows of W, one after another, are I - W' L^-1 W, where L is the lower
/// triangle of W W' with ones on its diagonal.
void Reflections::transform(Context& context, Matrix& vectors) const {
  constexpr Index block = 48;
  const Kernels& kernels = context.kernels();
  const Index count = vectors.columns, stride = storage_.columns | widest_vector;
  const int parts =
      context.parts(2.0 * static_cast<double>(order_ * order_ * count), count / block);
  context.parallel(parts, [&](int part) {
    const Range own = share(count, part, parts, 12);
    const Index width = own.size();
    double* z = vectors.data() + own.begin;
    Matrix w(block, stride), lower(block, block), y(block, width);
    for (Index first = 1; first < order_ && width > 0; first += block) {
      context.checkpoint();
      const Index size = std::min(block, order_ - first), length = first + size - 1;
      for (Index k = 0; k < size; ++k) {
        std::fill(std::copy_n(storage_.row(first + k), first + k, w.row(k)), w.row(k) + length,
                  0.0);
      }
      context.multiply(size, width, length, {w.data(), stride, 1}, z, count, y.data(), width,
                       Update::assign);
      for (Index k = 0; k < size; k += 4) {
        const Index some = std::min<Index>(4, size - k);
        std::fill_n(lower.data(), (k + some) * some, 0.0);
        kernels.add_overlaps(
            {w.data(), k + some, stride, w.row(k), some, stride, length, lower.data()});
        const auto subtract = [&](Range rows, Range earlier) {
          context.multiply(rows.size(), width, earlier.size(),
                           {lower.data() + earlier.begin * some + rows.begin - k, 1, some},
                           y.row(earlier.begin), width, y.row(rows.begin), width, Update::subtract);
        };
        subtract({k, k + some}, {0, k});
        for (Index i = k + 1; i < k + some; ++i) subtract({i, i + 1}, {k, i});
      }
      context.multiply(length, width, size, {w.data(), 1, stride}, y.data(), width, z, count,
                       Update::subtract);
    }
  });
}

}  // namespace chimap
