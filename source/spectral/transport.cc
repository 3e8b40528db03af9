#include "spectral/transport.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/kernels.h>

#include <numeric>

namespace pintoc::internal
{
Transport::Transport(std::shared_ptr<SpectralGrid> given, const std::vector<Component> &components)
  : grid(std::move(given)), eigenvalues(grid->eigenvalues())
{
  const double largest =
    eigenvalues.empty() ? 0 : *std::max_element(eigenvalues.begin(), eigenvalues.end());
  for (const Component &component : components)
  {
    const Part &part = parts.emplace_back(make_part(component));
    stiffness = std::max(stiffness, largest * part.diffusivity / part.capacity);
  }
  stiffness = max_over(grid->communicator.space(), stiffness);
}

Transport::Part Transport::make_part(const Component &component)
{
  Part part{component.capacity.at({}, 0), component.diffusivity.at({}, 0), {}, {}};
  Position mean_flux{};
  for (unsigned int d = 0; d < component.velocity.size(); ++d)
  {
    const Coefficient &velocity = component.velocity[d];
    if (velocity.is_zero() || (velocity.is_constant() && grid->periodic()))
    {
      mean_flux[d] = part.capacity * velocity.at({}, 0);
      continue;
    }
    positions = grid->positions();
    derivatives.try_emplace(d, *grid, d);
    Flow &flow = part.flows.emplace_back(Flow{d, velocity, 0});
    if (!grid->periodic() || velocity.depends_on_time)
      continue;
    const std::vector<double> &fluxes = factors(part, flow, 0);
    MPI_Comm ranks = grid->communicator.space();
    mean_flux[d] = -sum_over(ranks, std::accumulate(fluxes.begin(), fluxes.end(), 0.)) /
                   sum_over(ranks, static_cast<double>(fluxes.size()));
    flow = {d, velocity, mean_flux[d] / part.capacity};
  }
  if (mean_flux != Position{})
    part.frequencies = grid->frequencies(mean_flux);
  return part;
}

const std::vector<double> &Transport::factors(const Part &part, Flow &flow, const double time) const
{
  for (const auto &[sampled_at, sample] : flow.samples)
    if (sampled_at == time || !flow.velocity.depends_on_time)
      return sample;
  constexpr std::size_t most_samples = 5;
  if (flow.samples.size() == most_samples)
    flow.samples.erase(flow.samples.begin());
  std::vector<double> &sample = flow.samples.emplace_back(time, positions.size()).second;
  flow.velocity.evaluate({positions.size(), time, positions.data()}, sample.data());
  for (double &value : sample)
    value = part.capacity * (flow.mean - value);
  return sample;
}

void Transport::apply_mass(const DistributedVector &y, DistributedVector &result) const
{
  const std::size_t n = eigenvalues.size();
  for (std::size_t k = 0; k < parts.size(); ++k)
    kernels::axpby(result.begin() + k * n, parts[k].capacity, y.begin() + k * n, 0, y.begin(), n);
}

void Transport::invert_mass(DistributedVector &vector) const
{
  solve(0, false, vector, vector);
}

void Transport::apply_flows(const unsigned int component, const double time, const bool transposed,
                            const DistributedVector &y, DistributedVector &result)
{
  const std::size_t n = grid->n_values();
  grid->synthesize(y, component);
  double *sum = grid->values();
  values.assign(sum, sum + n);
  term.resize(n);
  std::fill_n(sum, n, 0.);
  for (Flow &flow : parts[component].flows)
  {
    const double *factor = factors(parts[component], flow, time).data();
    GridDerivative &derivative = derivatives.at(flow.direction);
    kernels::multiply(term.data(), 1, factor,
                      transposed ? values.data() : derivative.apply(values.data(), false), n);
    kernels::axpby(sum, 1, sum, 1, transposed ? derivative.apply(term.data(), true) : term.data(),
                   n);
  }
  grid->analyze(1, result, component);
}

void Transport::apply(const double time, const bool transposed, const DistributedVector &y,
                      DistributedVector &result)
{
  const std::size_t n = eigenvalues.size();
  for (unsigned int k = 0; k < parts.size(); ++k)
  {
    const Part &part = parts[k];
    const double *from = y.begin() + k * n;
    double *to = result.begin() + k * n;
    if (part.flows.empty())
      kernels::multiply(to, -part.diffusivity, eigenvalues.data(), from, n);
    else
    {
      apply_flows(k, time, transposed, y, result);
      for (std::size_t i = 0; i < n; ++i)
        to[i] -= part.diffusivity * eigenvalues[i] * from[i];
    }
    for (std::size_t pair = 0; pair < part.frequencies.size(); ++pair)
    {
      const double frequency = (transposed ? -1 : 1) * part.frequencies[pair];
      to[2 * pair] += frequency * from[2 * pair + 1];
      to[2 * pair + 1] -= frequency * from[2 * pair];
    }
  }
}

void Transport::solve(const std::complex<double> gamma, const bool transposed,
                      DistributedVector &real, DistributedVector &imaginary) const
{
  const std::size_t n = eigenvalues.size();
  const bool is_complex = gamma.imag() != 0;
  for (std::size_t k = 0; k < parts.size(); ++k)
  {
    const Part &part = parts[k];
    double *x = real.begin() + k * n, *y = imaginary.begin() + k * n;
    const auto get = [&](const std::size_t i) { return std::complex(x[i], is_complex ? y[i] : 0); };
    const auto set =
      [&](const std::size_t i, const std::complex<double> value, const std::complex<double> divisor)
    {
      const double scale = 1 / (divisor.real() * divisor.real() + divisor.imag() * divisor.imag());
      x[i] = (value.real() * divisor.real() + value.imag() * divisor.imag()) * scale;
      if (is_complex)
        y[i] = (value.imag() * divisor.real() - value.real() * divisor.imag()) * scale;
    };
    const auto diagonal = [&](const std::size_t i)
    { return part.capacity + gamma * (part.diffusivity * eigenvalues[i]); };
    for (std::size_t i = 0; part.frequencies.empty() && i < n; ++i)
      set(i, get(i), diagonal(i));
    // On the two parts of a mode, the matrix is ((a, -b), (b, a)).
    for (std::size_t i = 0; i < 2 * part.frequencies.size(); i += 2)
    {
      const std::complex<double> a = diagonal(i),
                                 b = gamma * ((transposed ? -1 : 1) * part.frequencies[i / 2]);
      const std::complex<double> first = get(i), second = get(i + 1), determinant = a * a + b * b;
      set(i, a * first + b * second, determinant);
      set(i + 1, a * second - b * first, determinant);
    }
  }
}
} // namespace pintoc::internal
