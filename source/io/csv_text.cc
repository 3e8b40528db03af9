#include "io/csv_text.h"

#include <pintoc/internal/base/text.h>

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <array>

namespace pintoc::internal
{
namespace
{
bool looks_like_a_date(const std::string &plain)
{
  constexpr std::array months = {"january",   "february", "march",    "april",
                                 "may",       "june",     "july",     "august",
                                 "september", "october",  "november", "december"};
  const std::size_t letters = plain.find_first_not_of("abcdefghijklmnopqrstuvwxyz");
  return letters >= 3 && letters != std::string::npos &&
         plain.find_first_not_of("0123456789 -/.,", letters) == std::string::npos &&
         std::any_of(months.begin(), months.end(),
                     [&](const std::string &month)
                     { return month.compare(0, letters, plain, 0, letters) == 0; });
}
} // namespace

std::string csv_text(const std::string &words)
{
  const std::string plain = folded(words);
  const auto first = static_cast<unsigned char>(words.empty() ? 'a' : words[0]);
  // In UTF-8, these bytes begin the currency signs, and the wide forms of = and +.
  const bool is_sign = first == 0xC2 || first == 0xE2 || first == 0xEF;
  const bool stays_text = (std::isalpha(first) != 0 || (first >= 0x80 && !is_sign)) &&
                          plain != "true" && plain != "false" && !looks_like_a_date(plain);
  return (stays_text ? "\"" : "\"'") + boost::algorithm::replace_all_copy(words, "\"", "\"\"") +
         '"';
}
} // namespace pintoc::internal
