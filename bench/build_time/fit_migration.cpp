#include <creditcycle/migration.hpp>

namespace cc = creditcycle;

Eigen::MatrixXd fit_migration(const cc::MigrationSample<>& sample) {
  return cc::ConditionalMigration{}.fit(sample).forecast(4).point();
}
