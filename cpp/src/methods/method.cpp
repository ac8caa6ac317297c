// The list of the methods, and the questions that are asked of their descriptions.
#include <cctype>

#include "methods/description.hpp"

namespace chimap {
namespace {

constexpr const Description* all_methods[] = {&methods::ca,
                                              &methods::nsca,
                                              &methods::cca,
                                              &methods::partial_cca,
                                              &methods::cca_residual,
                                              &methods::mca[0],
                                              &methods::mca[1],
                                              &methods::mca[2],
                                              &methods::mca[3],
                                              &methods::jca,
                                              &methods::power_ca,
                                              &methods::lra,
                                              &methods::freeman_tukey,
                                              &methods::class_mca,
                                              &methods::famd,
                                              &methods::mfa};

const char* words_for(Ability ability) {
  switch (ability) {
    case Ability::subsets:
      return "take a subset";
    case Ability::lanes:
      return "fit tables side by side";
    case Ability::chunks:
      return "work on a table in chunks";
    case Ability::bootstrap:
    case Ability::resample_respondents:
      return "be bootstrapped";
    case Ability::project_rows:
    case Ability::average_rows:
      return "place new rows from a table";
    case Ability::project_columns:
      return "place new columns";
    case Ability::reconstruct:
      break;
  }
  return "be undone";
}

std::string in_a_sentence(std::string title) {
  title[0] = static_cast<char>(std::tolower(static_cast<unsigned char>(title[0])));
  return title;
}

}  // namespace

const Description& find_method(std::string_view name) {
  for (const Description* description : all_methods) {
    if (name == description->name) return *description;
  }
  throw InputError("there is no method \"" + std::string(name) + "\"");
}

const char* name(const Method& method) { return method.description->name; }

std::string title(const Method& method, bool of_subset) {
  const std::string own = method.description->title(method);
  return of_subset ? "Subset " + in_a_sentence(own) : own;
}

ResidualKind residual_kind(const Method& method) { return method.description->residuals; }

void check(const Method& method) {
  if (method.description->check != nullptr) return method.description->check(method);
  if (method.gamma != 1.0 || method.predictor != Predictor::none) {
    throw InputError(in_a_sentence(title(method, false)) + " takes no gamma or predictor side");
  }
}

bool can(const Method& method, Ability ability) {
  return method.description->abilities.has(ability);
}

void require(const Method& method, Ability ability) {
  if (can(method, ability)) return;
  const char* remedy = method.description->remedy ? method.description->remedy(ability) : nullptr;
  throw InputError(in_a_sentence(title(method, false)) + " cannot " + words_for(ability) +
                   (remedy ? "; " + std::string(remedy) : ""));
}

}  // namespace chimap
