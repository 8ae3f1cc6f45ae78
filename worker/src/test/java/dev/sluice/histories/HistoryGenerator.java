package dev.sluice.histories;

import dev.sluice.histories.Action.Command;
import dev.sluice.histories.History.Step;
import dev.sluice.histories.Loads.Load;
import dev.sluice.histories.Model.Kind;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;

/** Draws a pipeline and what happens to it. Each method adds a step, and returns its title. */
final class HistoryGenerator {
  private static final List<String> LEDGER_TABLES =
      List.of("slices", "parts", "landings", "accounts");

  private final Dice dice;
  private final Script script;
  private final SalesGenerator sales;
  private final Loads loads;
  private final Edits edits;
  private final List<Instant> slots;

  private HistoryGenerator(Dice dice, Pipeline pipeline, Channel channel) {
    this.dice = dice;
    script = new Script(pipeline, channel);
    sales = new SalesGenerator(dice, pipeline.interval(), pipeline.place());
    loads = new Loads(dice, script, sales);
    edits = new Edits(dice, script, sales);
    slots = pipeline.slots();
  }

  /** A negative seed gives the history of its opposite, in a time zone whose clocks change. */
  static History draw(long seed, int steps) {
    return draw(seed, steps, Channel.FILES);
  }

  static History draw(long seed, int steps, Channel wanted) {
    Place place = seed < 0 ? Place.LOCAL.get((int) (-seed % Place.LOCAL.size())) : Place.UTC;
    Dice dice = new Dice(Math.abs(seed));
    Pipeline pipeline = PipelineGenerator.draw(dice, dice.between(4, 5), place);
    // Between the hours of a history lie others, of which the oracle expects no file.
    Channel channel =
        wanted.canLackAnInterval() || pipeline.interval() == ChronoUnit.DAYS
            ? wanted
            : Channel.COMMAND;
    HistoryGenerator generator = new HistoryGenerator(dice, pipeline, channel);
    List<Step> drawn = new ArrayList<>();
    while (drawn.size() < steps) {
      drawn.add(generator.settled(drawn.isEmpty() ? generator.begin() : generator.any()));
    }
    return new History(seed, channel, List.copyOf(drawn));
  }

  private Step settled(String title) {
    if (script.pipeline().goesStale()) {
      script.add(edits.rebuildStale());
    }
    return script.endStep(title);
  }

  private String begin() {
    if (script.pipeline().has(Kind.LOOKUP)) {
      script.writeFees(sales.fees());
    }
    Load load = loads.deliver(slots);
    script.add(load.command());
    return load.title();
  }

  private String any() {
    return switch (dice.between(1, 20)) {
      case 1, 2, 3 -> block();
      case 4, 5, 6 -> overlap();
      case 7, 8, 9 -> edit();
      case 10, 11 -> rename();
      default -> load();
    };
  }

  private String load() {
    Load load = loads.any(slots);
    if (!dice.oneIn(3)) {
      script.add(load.command());
      return load.title();
    }
    crash(load.command());
    if (dice.oneIn(2)) {
      script.add(load.command());
      return load.title() + ", crash, the same again";
    }
    // A command can die before it has recorded anything, and then there is nothing to retry.
    script.add(script.command("retry"));
    script.add(
        load.title().equals(Load.DELIVER)
            ? new Action.IfNotRun(script.command("status", load.slots()), load.command())
            : load.command());
    return load.title() + ", crash, retry";
  }

  private void crash(Command command) {
    script.add(
        dice.oneIn(6)
            ? new Action.Kill(Duration.ofMillis(dice.between(0, 3000)), command)
            : new Action.LedgerFails(
                dice.pick(LEDGER_TABLES),
                dice.between(0, dice.oneOf(1, 4, 12)),
                command.exiting(0, 1)));
  }

  /** The two commands are equal or have separate ranges, so each interval has one right rate. */
  private String overlap() {
    if (dice.oneIn(4)) {
      Load load = loads.any(slots);
      script.add(new Action.AtOnce(load.command(), load.command()));
      return load.title() + " twice at once";
    }
    int cut = dice.between(1, slots.size() - 1);
    Load early = loads.any(slots.subList(0, cut));
    Load late = loads.any(slots.subList(cut, slots.size()));
    script.add(new Action.AtOnce(early.command(), late.command()));
    return early.title() + " and " + late.title() + " at once";
  }

  private String block() {
    int place = dice.between(0, slots.size() - 1);
    Instant slot = slots.get(place);
    boolean badRows = dice.oneIn(2);
    String check = badRows ? "bad_rows" : Pipeline.CHECK;
    boolean replaces = loads.isLoaded(slot);
    // The spoiled file may be taken back, unless the one before it had to be accepted itself.
    boolean undo = replaces && script.files.get(slot).stream().allMatch(Sale::isSound);
    List<Sale> good = undo && dice.oneIn(2) ? script.files.get(slot) : sales.file(slot);
    List<Sale> spoiled = sales.spoiled(sales.file(slot), slot, badRows);

    Command fetch = replaces ? loads.fetchAgain(List.of(slot)) : loads.firstFetch(slot);
    script.write(slot, spoiled);
    script.add(fetch.exiting(3).saying(check));
    List<Instant> others =
        dice.oneIn(2) ? slots.subList(0, place) : slots.subList(place + 1, slots.size());
    List<Command> meanwhile =
        others.isEmpty() || dice.oneIn(2) ? List.of() : List.of(loads.any(others).command());
    meanwhile.forEach(command -> script.add(command.exiting(0, 3)));
    script.add(
        new Action.NotPublished(
            script.pipeline().checked().name(), spoiled.get(spoiled.size() - 1).id()));

    boolean accept = dice.oneIn(3);
    if (accept) {
      script.add(script.command("retry").and("--accept", check, "--reason", "known"));
    } else {
      script.write(slot, good);
      script.add(dice.oneIn(3) ? fetch : loads.fetchAgain(List.of(slot)));
    }
    meanwhile.forEach(script::add);
    return "block by " + check + (accept ? ", accept" : ", mend");
  }

  private String edit() {
    if (script.pipeline().has(Kind.LOOKUP) && dice.oneIn(2)) {
      return rebuild("edit the lookup", edits.editLookup(), true);
    }
    return switch (dice.between(1, 4)) {
      case 1 -> rebuild("edit a column", edits.editColumn(), false);
      case 2 -> rebuild("full refresh", edits.refreshAny(), false);
      default -> rebuild("edit SQL", edits.editSql(), true);
    };
  }

  private String rebuild(String title, Command command, boolean mayLoadFirst) {
    String steps = title;
    if (mayLoadFirst && dice.oneIn(3)) {
      Load load = loads.any(slots);
      script.add(load.command());
      steps += ", " + load.title();
    }
    if (dice.oneIn(4)) {
      crash(command);
      steps += ", crash, the same again";
    }
    script.add(command);
    return steps;
  }

  private String rename() {
    String what = dice.oneOf("a model", "a model", "the source", "the pipeline");
    script.add(
        switch (what) {
          case "the source" -> edits.renameSource();
          case "the pipeline" -> edits.renamePipeline();
          default -> edits.renameModel();
        });
    return "rename " + what;
  }
}
