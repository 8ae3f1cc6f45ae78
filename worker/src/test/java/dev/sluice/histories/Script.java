package dev.sluice.histories;

import static java.util.stream.Collectors.joining;

import dev.sluice.histories.Action.Command;
import dev.sluice.histories.History.Step;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;

/** A history while it is drawn: the actions of the current step, and the world that they leave. */
final class Script {
  /** The lines of each loaded interval. */
  final NavigableMap<Instant, List<Sale>> files = new TreeMap<>();

  /** The rate of each interval that was run. One that has no file is absent upstream. */
  final Map<Instant, Integer> rates = new TreeMap<>();

  /** The intervals whose file was imported. No download replaces such a file. */
  final Set<Instant> imported = new HashSet<>();

  private final List<Action> actions = new ArrayList<>();
  private Map<String, Integer> fees = Map.of();
  private Map<String, String> written = Map.of();
  private Pipeline pipeline;

  final Channel channel;

  Script(Pipeline first, Channel channel) {
    this.channel = channel;
    write(first);
  }

  Pipeline pipeline() {
    return pipeline;
  }

  void add(Action action) {
    actions.add(action);
  }

  /** Writes the files that differ from the pipeline's earlier ones. */
  void write(Pipeline changed) {
    Map<String, String> texts = new PipelineFiles(changed).all();
    texts.replaceAll((path, text) -> path.endsWith(".yaml") ? channel.inPlaceOfFiles(text) : text);
    written.keySet().stream()
        .filter(path -> !texts.containsKey(path))
        .forEach(path -> add(new Action.Remove(path)));
    texts.forEach(
        (path, text) -> {
          if (!text.equals(written.get(path))) {
            add(new Action.Write(path, text));
          }
        });
    written = texts;
    pipeline = changed;
  }

  void write(Instant slot, List<Sale> sales) {
    files.put(slot, sales);
    String lines = sales.stream().map(sale -> sale.csv() + "\n").collect(joining());
    add(new Action.Write(path(slot), "id,shop,amount,sold_at\n" + lines));
  }

  void writeFees(Map<String, Integer> changed) {
    fees = changed;
    StringBuilder text = new StringBuilder("shop,amount\n");
    fees.forEach((shop, fee) -> text.append(shop).append(',').append(fee).append('\n'));
    add(new Action.Write(PipelineFiles.FEES, text.toString()));
  }

  String path(Instant slot) {
    if (channel != Channel.FILES) {
      return "data/" + slot + ".csv";
    }
    String pattern =
        pipeline.interval() == ChronoUnit.DAYS
            ? "yyyy-MM-dd"
            : "yyyy-MM-dd-HH" + (pipeline.place().isLocal() ? "xx" : "");
    return "data/"
        + DateTimeFormatter.ofPattern(pattern).format(slot.atZone(pipeline.place().zone()))
        + ".csv";
  }

  Command command(String verb) {
    return Command.of(verb, pipeline.name());
  }

  /** A command for the range from the first slot to the last. */
  Command command(String verb, List<Instant> slots) {
    Instant end = pipeline.place().plus(slots.get(slots.size() - 1), 1, pipeline.interval());
    return command(verb).and("--from", typed(slots.get(0)), "--to", typed(end));
  }

  /** A local day is typed as its date. */
  private String typed(Instant time) {
    return pipeline.place().isLocal() && pipeline.interval() == ChronoUnit.DAYS
        ? pipeline.place().date(time).toString()
        : time.toString();
  }

  Step endStep(String title) {
    World world = new World(pipeline, new TreeMap<>(files), new TreeMap<>(rates), fees);
    Step step = new Step(title, List.copyOf(actions), world);
    actions.clear();
    return step;
  }
}
