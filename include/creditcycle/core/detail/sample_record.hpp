#pragma once

#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/sample.hpp>

#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail {

/// The names of some columns, or just their number where the user gave none.
inline Record columns_record(const std::vector<std::string>& names, bool given) {
  return given ? Record(names) : Record(names.size());
}

/// A sample of no rows, with the columns that `columns_record` wrote as "targets" and "drivers".
template <Real T>
Sample<T> read_columns(const RecordView& record) {
  constexpr Index most = 100'000;
  const auto read = [](const RecordView& columns) {
    return columns.record().kind() == Record::Kind::list
               ? std::pair(static_cast<Index>(columns.items().size()), columns.texts())
               : std::pair(columns.integer(0, most), std::vector<std::string>());
  };
  const auto [targets, target_names] = read(record["targets"]);
  const auto [drivers, driver_names] = read(record["drivers"]);
  return Sample<T>(Matrix<T>(0, targets), Matrix<T>(0, drivers))
      .with_names(target_names, driver_names);
}

/// Some rows whole, such as the last ones, from which a fit forecasts.
template <Real T>
Record sample_record(const Sample<T>& sample) {
  Record labels = Record::list();
  for (const Label& label : sample.labels()) {
    labels.add(Record::fields().set("name", label.name).set("values", label.values));
  }
  return Record::fields()
      .set("targets", columns_record(sample.target_names(), sample.has_target_names()))
      .set("drivers", columns_record(sample.driver_names(), sample.has_driver_names()))
      .set("labels", std::move(labels))
      .set("periods", sample.periods())
      .set("target_values", to_matrix(sample.targets()))
      .set("driver_values", to_matrix(sample.drivers()))
      .set("exposure", sample.has_exposure() ? Record(to_matrix(sample.exposure())) : Record());
}

/// The values may have gaps, so the caller checks what its model needs.
template <Real T>
Sample<T> read_sample(const RecordView& record) {
  const Sample<T> columns = read_columns<T>(record);
  const auto values = [&](const char* name, Index rows, Index count) {
    return to_matrix<T>(record[name].matrix(rows, count, RecordView::Values::any));
  };
  const Matrix<T> targets = values("target_values", RecordView::any_size, columns.target_count());
  Sample<T> sample(targets, values("driver_values", targets.rows(), columns.driver_count()));
  if (!record["exposure"].is_null()) {
    sample = sample.with_exposure(values("exposure", targets.rows(), targets.cols()));
  }
  std::vector<Period> periods;
  for (const RecordView& period : record["periods"].items()) {
    periods.push_back(period.period());
  }
  std::vector<Label> labels;
  for (const RecordView& label : record["labels"].items()) {
    labels.push_back({label["name"].text(), label["values"].texts(targets.cols())});
  }
  return sample.with_names_of(columns)
      .with_periods(std::move(periods))
      .with_labels(std::move(labels));
}

CREDITCYCLE_INSTANCE(Sample<double> read_columns<double>(const RecordView&));
CREDITCYCLE_INSTANCE(Record sample_record(const Sample<double>&));
CREDITCYCLE_INSTANCE(Sample<double> read_sample<double>(const RecordView&));

}  // namespace creditcycle::detail
