#include <creditcycle/evaluate/pooling.hpp>

#include "support/test.hpp"

#include <cmath>

TEST_CASE("pools add their cells' counts, and skip gaps") {
  const Eigen::MatrixXd defaults{{1, 0, 3}, {cc::missing<>, 0, 2}};
  const Eigen::MatrixXd obligors{{10, 5, 30}, {10, 0, 20}};
  const auto cells =
      cc::Sample<>::from_counts(defaults, obligors)
          .with_labels({{"rating", {"B", "A", "B"}}, {"age", {"old", "old", "new"}}});
  const auto pooling = cc::Pooling::by(cells, {"rating"});
  const auto pools = pooling.sample(cells);
  CHECK(pools.target_names() == std::vector<std::string>{"B", "A"});
  CHECK_NEAR(pools.exposure(), 0, Eigen::MatrixXd{{40, 5}, {20, 0}});
  CHECK_NEAR(pools.targets().col(0), 1e-15, {0.1, 0.1});
  CHECK(std::isnan(pools.targets()(1, 1)));
  CHECK_NEAR(pooling.rates(Eigen::RowVector3d(0.2, 0.5, 0.6), obligors.row(0)), 1e-15, {0.5, 0.5});
  CHECK(cc::Pooling::by(cells, {}).size() == 1);
  CHECK(cc::Pooling::by(cells, {"rating", "age"}).names().back() == "B/new");
  CHECK_REFUSED("no label 'sector'", cc::Pooling::by(cells, {"sector"}));
  CHECK_REFUSED("exposure columns", pooling.sample(cells.with_exposure({})));
}

TEST_CASE("cross-sectional errors average over each row's cells") {
  const Eigen::MatrixXd forecast{{1, 2, 3}, {0, 0, 0}};
  const Eigen::MatrixXd actual{{4, -2, cc::missing<>}, {1, 1, 1}};
  CHECK_NEAR(cc::cross_sectional_mae(forecast, actual), 1e-15, {3.5, 1.0});
  CHECK_NEAR(cc::cross_sectional_rmse(forecast, actual), 1e-15, {std::sqrt(12.5), 1.0});
  CHECK_REFUSED("rows", cc::cross_sectional_mae(forecast, actual.row(0)));
}
