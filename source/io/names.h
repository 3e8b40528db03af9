#pragma once

#include <string>
#include <vector>

/// What the name of a column or an array says about it.
namespace pintoc::internal
{
struct SampleRequest;

/// The index in Samples::axes that a name such as "Time [s]" or "x_mm" stands for; otherwise -1.
int axis_named(const std::string &name, unsigned int dimension);

/**
 * The same for all names of a file. T is a temperature if it is asked for, or cannot be the time.
 * A name such as y_m yields to a plain y, and is no coordinate if it must be the values.
 */
std::vector<int> axes_named(const std::vector<std::string> &names, const SampleRequest &request);

/// The unit in a coordinate's name, or nothing.
std::string unit_in(const std::string &name);

/// Whether @p word, perhaps in brackets, is a known unit of time or length.
bool is_unit(const std::string &word);
bool is_seconds(const std::string &unit);

/// The indices of the names that fit @p wanted best: exactly, in any case, or with a unit added.
std::vector<std::size_t> names_matching(const std::vector<std::string> &names,
                                        const std::string &wanted);

/// Whether pandas, R or a logger gives this name to the numbers of the rows.
bool names_an_index(const std::string &name);
/// The same for names such as `id`, which may also mean something else.
bool may_name_an_index(const std::string &name);
bool names_a_timestamp(const std::string &name);

/// The first few names, for a message.
std::string listed(const std::vector<std::string> &names);
} // namespace pintoc::internal
