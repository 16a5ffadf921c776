// The least cycle mean by LEMON. Reads "nodes edges" and then "from to weight" for each edge, and
// prints the mean and the best time of up to three runs, in seconds. Building the graph is not timed.
#include <lemon/howard_mmc.h>
#include <lemon/static_graph.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <vector>

int main() {
  using Graph = lemon::StaticDigraph;
  int nodes, edges;
  if (std::scanf("%d %d", &nodes, &edges) != 2) return 1;
  std::vector<std::pair<int, int>> arcs(edges);
  std::vector<double> weights(edges);
  for (int k = 0; k < edges; ++k) {
    if (std::scanf("%d %d %lf", &arcs[k].first, &arcs[k].second, &weights[k]) != 3) return 1;
  }
  Graph graph;
  graph.build(nodes, arcs.begin(), arcs.end());
  Graph::ArcMap<double> cost(graph);
  for (int k = 0; k < edges; ++k) cost[graph.arc(k)] = weights[k];
  double mean = 0, best = 1e300;
  for (int run = 0; run < 3 && (run == 0 || best < 10); ++run) {
    auto start = std::chrono::steady_clock::now();
    lemon::HowardMmc<Graph, Graph::ArcMap<double>> howard(graph, cost);
    howard.findCycleMean();
    mean = howard.cycleMean();
    std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    best = std::min(best, taken.count());
  }
  std::printf("%.17g %.9f\n", mean, best);
}
