// Supplementary respondents: their rows of the indicator matrix, without forming them.
#include <cmath>

#include "core/errors.hpp"
#include "core/mca.hpp"
#include "runtime/context.hpp"
#include "runtime/machine.hpp"

namespace chimap {

Projection project_answers(const std::vector<NewAnswers>& questions, Index respondents,
                           const Categories& categories, const Execution& execution) {
  Context context(execution, Context::light);
  const Index axes = categories.n_axes;
  require_memory(8.0 * static_cast<double>(respondents) * static_cast<double>(axes + 1),
                 "the projection", "project fewer points at a time");
  const auto checked = [&](Index column) {
    if (column >= 0 && column < categories.count) return column;
    throw InputError("there is no category " + std::to_string(column));
  };
  const double share = 1.0 / static_cast<double>(questions.size());
  Projection points{Matrix(respondents, axes, 0.0), Array(respondents, 0.0)};
  Array centroid(axes);
  for (const NewAnswers& question : questions) {
    context.checkpoint();
    double origin = 0.0;  // The squared distance of a profile with none of these categories.
    std::fill(centroid.begin(), centroid.end(), 0.0);
    for (const Index j : question.columns) {
      const double c = categories.centre[checked(j)];
      if (c > 0.0) origin += c * (c / categories.masses[j]);
      for (Index k = 0; c > 0.0 && k < axes; ++k)
        centroid[k] += c * categories.standard[j * axes + k];
    }
    // A profile has `share` in the answer's category, where the centroid has c, and 0 in the rest.
    for (Index i = 0; i < respondents; ++i) {
      const Index j = question.chosen[i];
      if (j == NewAnswers::average) continue;
      const double m = j == NewAnswers::excluded ? 0.0 : categories.masses[checked(j)];
      const double c = m > 0.0 ? categories.centre[j] : 0.0;
      points.distances[i] +=
          m > 0.0 ? origin - c * (c / m) + (share - c) * (share - c) / m : origin;
      for (Index k = 0; k < axes; ++k) {
        points.principal(i, k) +=
            (m > 0.0 ? share * categories.standard[j * axes + k] : 0.0) - centroid[k];
      }
    }
  }
  for (double& square : points.distances) square = std::sqrt(square);
  return points;
}

}  // namespace chimap
