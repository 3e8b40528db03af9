#pragma once

#include "driver/settings/formula_lists.h"

/// Parameters that name parts of the boundary. All throws ExcInput.
namespace pintoc::internal
{
/// Reads "0, hot": numbers, and the names of the mesh's groups.
std::vector<unsigned int> parse_boundary_ids(const std::string &name, const std::string &list,
                                             const Vocabulary &vocabulary);

/**
 * Reads "0, 1: sin(t); hot: x". In a system, further entries may follow each colon. The result has
 * a formula for each component, which is empty where it is none. One for all skips the @p immobile.
 */
std::map<unsigned int, std::vector<std::string>> formulas_by_id(const std::string &name,
                                                                const std::string &list,
                                                                const Vocabulary &vocabulary,
                                                                const std::vector<bool> &immobile);
} // namespace pintoc::internal
