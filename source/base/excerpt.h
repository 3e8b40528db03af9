#pragma once

#include <algorithm>
#include <string>

namespace pintoc::internal
{
/// For a message: one line of at most @p length bytes, and "..." if there is more.
inline std::string excerpt(const std::string &text, std::size_t length)
{
  // The bytes of a letter in UTF-8 stay together.
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80)
    --length;
  std::string result = text.substr(0, length);
  std::replace(result.begin(), result.end(), '\n', ' ');
  return result + (length < text.size() ? "..." : "");
}
} // namespace pintoc::internal
