#pragma once

#include "driver/settings/case_settings.h"

#include <filesystem>

namespace pintoc::internal
{
inline constexpr const char *readings_file_name = "fit.csv",
                            *sensors_file_name = "fit-by-sensor.csv";

/// Collective: the readings beside their @p predictions, and each sensor's residuals. Throws
/// ExcWriteFailed.
void write_fit_tables(const CaseSettings &settings, const std::vector<double> &predictions,
                      const std::filesystem::path &directory, MPI_Comm communicator);

/// The sum of the squared residuals, each over its sigma.
double chi_square(const SensorFile &data, const std::vector<double> &predictions);
} // namespace pintoc::internal
