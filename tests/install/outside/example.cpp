#include <cogirth/eigen.hpp>
#include <cogirth/solver.hpp>
#include <iostream>

int main() {
  const Eigen::MatrixXd sensors{{1, 0}, {0, 1}, {1, 1}, {1, -1}};  // Any two determine both variables.
  cogirth::Solver solver(cogirth::make_model(sensors));
  std::cout << "DoR " << solver.solve().dor << '\n';
  solver.set_down(2);
  std::cout << "DoR " << solver.solve().dor << '\n';
}
