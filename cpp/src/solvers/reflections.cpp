#include <cmath>
#include <optional>

#include "runtime/tuning.hpp"
#include "solvers/tridiagonal.hpp"
#include "tables/source.hpp"

namespace chimap {
namespace {

/// Does each step's rank-two update and product, with its rows shared among threads.
///
/// A matrix beyond the caches is only read in most steps. Its updates are kept aside, and applied
/// together (Dongarra, Sorensen and Hammarling 1989).
class SharedUpdate {
 public:
  SharedUpdate(Context& context, int parts, Index stride)
      : context_(context),
        products_(parts - 1, stride),
        pending_(stride > tuning::deferred_update_order ? 2 * most_pending : 0, stride) {}

  static void run(void* self, const RowUpdate& whole) {
    auto& own = *static_cast<SharedUpdate*>(self);
    if (whole.last > tuning::deferred_update_order) return own.defer(whole);
    if (own.count_ > 0) own.apply_pending(whole);
    own.share_rows(whole, [&](RowUpdate part) {
      std::fill_n(part.p, part.first, 0.0);
      own.context_.kernels().update_rows(part);
    });
  }

 private:
  static constexpr Index most_pending = 16, band = 32;

  /// Of a part with its share of the triangle.
  static Index first_row(Index order, Index part, Index parts) {
    const double share = std::sqrt(static_cast<double>(part) / static_cast<double>(parts));
    const Index row = padded(static_cast<Index>(static_cast<double>(order) * share));
    return part == parts ? order : std::min(row, padded(order) - widest_vector);
  }

  int parts_for(Index order) const {
    return static_cast<int>(
        std::clamp<Index>(order * order / tuning::least_shared_update, 1, products_.rows + 1));
  }

  template <class Work>
  void share_rows(const RowUpdate& whole, const Work& work) {
    const int parts = parts_for(whole.last);
    context_.parallel(parts, [&](int part) {
      RowUpdate own = whole;
      own.first = first_row(whole.last, part, parts);
      own.last = first_row(whole.last, part + 1, parts);
      if (part + 1 < parts) own.p = products_.row(part);
      work(own);
    });
    for (int part = 0; part + 1 < parts; ++part) {
      const double* product = products_.row(part);
      for (Index j = 0, end = first_row(whole.last, part + 1, parts); j < end; ++j)
        whole.p[j] += product[j];
    }
  }

  void defer(const RowUpdate& whole) {
    const Kernels& kernels = context_.kernels();
    const Index order = whole.last, stride = pending_.columns;
    if (count_ == pending_.rows) apply_pending(whole);
    for (const double* vector : {whole.u, whole.q}) {
      double* row = pending_.row(count_++);
      std::fill(std::copy_n(vector, order, row), row + padded(order), 0.0);
    }
    // Every other step goes up the rows, and so starts with those that are still in the cache.
    share_rows(whole, [&](RowUpdate part) {
      std::fill_n(part.p, padded(part.last), 0.0);
      const Range own{part.first, part.last};
      const Index bands = (own.size() + band - 1) / band;
      for (Index b = 0; b < bands; ++b) {
        part.first = own.begin + (order % 2 == 0 ? b : bands - 1 - b) * band;
        part.last = std::min(own.end, part.first + band);
        kernels.multiply_rows(part);
      }
    });
    // The last row is the next step's pivot row, and gets its updates at once.
    double* last_row = whole.matrix + (order - 1) * whole.stride;
    double overlaps[2 * most_pending] = {}, weights[2 * most_pending];
    kernels.add_overlaps(
        {pending_.data(), count_, stride, const_cast<double*>(whole.v), 1, 0, order, overlaps});
    for (Index k = 0; k < count_; ++k) weights[k] = -overlaps[k ^ 1];
    kernels.add_combinations({pending_.data(), count_, stride, whole.p, 1, 0, order, weights});
    for (Index k = 0; k < count_; ++k) weights[k] = -pending_(k ^ 1, order - 1);
    kernels.add_combinations({pending_.data(), count_, stride, last_row, 1, 0, order, weights});
  }

  void apply_pending(const RowUpdate& whole) {
    const Index order = whole.last;
    const int parts = parts_for(order);
    context_.parallel(parts, [&](int part) {
      Matrix partners(band, count_);
      const Index end = first_row(order, part + 1, parts);
      for (Index first = first_row(order, part, parts); first < end; first += band) {
        const Index height = std::min(band, end - first);
        for (Index i = 0; i < height; ++i) {
          for (Index k = 0; k < count_; ++k) partners(i, k) = pending_(k ^ 1, first + i);
        }
        context_.multiply(height, first + height, count_, {partners.data(), count_, 1},
                          pending_.data(), pending_.columns, whole.matrix + first * whole.stride,
                          whole.stride, Update::subtract);
      }
    });
    count_ = 0;
  }

  Context& context_;
  Matrix products_;  ///< Of each part but the last.
  Matrix pending_;   ///< u and q of each update that is kept aside.
  Index count_ = 0;  ///< Rows of it in use.
};

}  // namespace

Reflections::Reflections(Context& context, double* matrix, Index order)
    : order_(order), storage_(order + 5, padded(order)) {
  const Index stride = storage_.columns;
  const int parts = context.parts(static_cast<double>(order * order * order),
                                  order * order / tuning::least_shared_update);
  std::optional<SharedUpdate> shared;
  if (parts > 1 || order > tuning::deferred_update_order) shared.emplace(context, parts, stride);
  for (Index last = order; last > 0; last -= 16) {
    if (last < order) context.checkpoint();
    context.kernels().tridiagonalize(matrix, stride, std::max<Index>(0, last - 16), last,
                                     storage_.data(), work(0), tridiagonal(),
                                     shared ? Delegate{SharedUpdate::run, &*shared} : Delegate{});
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
  const Index block = order_ > tuning::deferred_update_order ? 96 : 48;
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
