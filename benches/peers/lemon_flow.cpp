// Solves a min-cost flow file with LEMON's network simplex. Prints the cost and the seconds of the
// solve alone. benches/compare/flow.rs describes the file. Given a number of seconds as well, it
// stops solving after those and prints nothing.
#include <lemon/network_simplex.h>
#include <lemon/smart_graph.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <vector>

using Graph = lemon::SmartDigraph;
using Simplex = lemon::NetworkSimplex<Graph, int64_t, int64_t>;

template <typename Number>
std::vector<Number> read(std::ifstream& file, size_t count) {
  std::vector<Number> numbers(count);
  file.read(reinterpret_cast<char*>(numbers.data()), count * sizeof(Number));
  return numbers;
}

int main(int argc, char** argv) {
  if (argc != 2 && argc != 3) return 2;
  std::ifstream file(argv[1], std::ios::binary);
  const auto counts = read<int64_t>(file, 2);
  const auto supplies = read<int64_t>(file, counts[0]);
  const auto rooms = read<int64_t>(file, counts[1]), costs = read<int64_t>(file, counts[1]);
  const auto tails = read<int32_t>(file, counts[1]), heads = read<int32_t>(file, counts[1]);
  if (!file) return 1;

  Graph graph;
  for (int node = 0; node < counts[0]; ++node) graph.addNode();
  for (int arc = 0; arc < counts[1]; ++arc) graph.addArc(graph.nodeFromId(tails[arc]), graph.nodeFromId(heads[arc]));
  Graph::NodeMap<int64_t> supply(graph);
  Graph::ArcMap<int64_t> room(graph), cost(graph);
  for (Graph::NodeIt node(graph); node != lemon::INVALID; ++node) supply[node] = supplies[graph.id(node)];
  for (Graph::ArcIt arc(graph); arc != lemon::INVALID; ++arc) {
    room[arc] = rooms[graph.id(arc)];
    cost[arc] = costs[graph.id(arc)];
  }
  Simplex simplex(graph);
  simplex.supplyMap(supply).upperMap(room).costMap(cost);

  if (argc == 3) {
    std::signal(SIGALRM, [](int) { _exit(0); });
    alarm(std::atoi(argv[2]));
  }
  const auto start = std::chrono::steady_clock::now();
  if (simplex.run() != Simplex::OPTIMAL) return 1;
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  std::printf("%lld %f\n", static_cast<long long>(simplex.totalCost()), seconds.count());
}
