// Models from Eigen matrices. Apart from <cogirth/model.hpp> because Eigen is slow to compile.
#pragma once

#include <Eigen/SparseCore>

#include "cogirth/model.hpp"

namespace cogirth {

namespace detail {

template <class Matrix>
Rows rows_of(const Eigen::SparseMatrixBase<Matrix>& matrix) {
  const Eigen::SparseMatrix<double> sparse = matrix.derived().template cast<double>();
  Rows rows{static_cast<int>(sparse.rows()), {}};
  for (int column = 0; column < sparse.outerSize(); ++column) {
    for (Eigen::SparseMatrix<double>::InnerIterator entry(sparse, column); entry; ++entry) {
      rows.entries.push_back({static_cast<int>(entry.row()), column, entry.value()});
    }
  }
  return rows;
}

template <class Matrix>
Rows rows_of(const Eigen::MatrixBase<Matrix>& matrix) {
  const auto& dense = matrix.eval();
  Rows rows{static_cast<int>(dense.rows()), {}};
  for (int row = 0; row < dense.rows(); ++row) {
    for (int column = 0; column < dense.cols(); ++column) {
      const auto value = static_cast<double>(dense(row, column));
      if (value != 0) rows.entries.push_back({row, column, value});
    }
  }
  return rows;
}

}  // namespace detail

/// A model from dense or sparse matrices, with a row for each sensor and each balance.
template <class Sensors, class Balances = Eigen::MatrixXd>
Model make_model(const Sensors& sensors, const Balances& balances = {},
                 double tolerance = default_tolerance) {
  if (balances.rows() > 0 && balances.cols() != sensors.cols()) {
    throw Error("the balances and the sensors must have the same number of columns");
  }
  return {static_cast<int>(sensors.cols()), detail::rows_of(sensors), detail::rows_of(balances), tolerance};
}

}  // namespace cogirth
