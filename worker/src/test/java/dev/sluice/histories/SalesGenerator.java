package dev.sluice.histories;

import static java.time.temporal.ChronoUnit.DAYS;
import static java.time.temporal.ChronoUnit.HOURS;
import static java.time.temporal.ChronoUnit.MINUTES;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Draws the contents of files from so few values that keys and times often meet. */
final class SalesGenerator {
  private static final List<String> SHOPS = List.of("north", "south", "west");

  private final Dice dice;
  private final ChronoUnit interval;
  private final Place place;
  private final List<Sale> drawn = new ArrayList<>();
  private long lastUniqueId = 100;

  SalesGenerator(Dice dice, ChronoUnit interval, Place place) {
    this.place = place;
    this.dice = dice;
    this.interval = interval;
  }

  /** A file that passes every gate, though one of its lines may be set aside. */
  List<Sale> file(Instant slot) {
    List<Sale> sales = withMore(List.of(), slot, dice.oneIn(12) ? 0 : dice.between(2, 5));
    if (sales.size() >= 2 && dice.oneIn(3)) {
      long id = dice.between(1, 8);
      Sale odd =
          dice.oneOf(
              new Sale(id, "test", 5, slot, true),
              new Sale(id, "north", -500, slot, true),
              new Sale(id, "north", 0, slot, false));
      if (sales.stream().noneMatch(sale -> sale.id() == id)) {
        sales.add(0, odd);
      }
    }
    return List.copyOf(sales);
  }

  List<Sale> corrected(List<Sale> file, Instant slot) {
    List<Sale> kept =
        file.stream()
            .filter(sale -> sale.isSound() && !dice.oneIn(5))
            .map(sale -> dice.oneIn(2) ? sale : changed(sale, slot))
            .toList();
    return List.copyOf(withMore(kept, slot, dice.between(0, 2)));
  }

  List<Sale> shrunk(List<Sale> file) {
    boolean emptied = dice.oneIn(3);
    return file.stream().filter(sale -> !emptied && sale.isSound() && dice.oneIn(2)).toList();
  }

  /** Adds a last line that fails the check, or enough malformed ones to fail {@code bad_rows}. */
  List<Sale> spoiled(List<Sale> file, Instant slot, boolean badRows) {
    List<Sale> sales = new ArrayList<>(file);
    for (int i = 0; badRows && i < file.size() + 2; i++) {
      sales.add(new Sale(++lastUniqueId, "north", 0, slot, false));
    }
    sales.add(new Sale(++lastUniqueId, "south", badRows ? 1 : Pipeline.MAX_AMOUNT + 1, slot, true));
    return List.copyOf(sales);
  }

  Map<String, Integer> fees() {
    Map<String, Integer> fees = new TreeMap<>();
    SHOPS.forEach(shop -> fees.put(shop, 10 * dice.between(1, 9)));
    fees.remove(dice.pick(SHOPS));
    return fees;
  }

  private List<Sale> withMore(List<Sale> file, Instant slot, int tries) {
    List<Sale> sales = new ArrayList<>(file);
    for (int i = 0; i < tries; i++) {
      Sale sale = sale(slot);
      if (sales.stream().noneMatch(other -> other.id() == sale.id())) {
        sales.add(sale);
        drawn.add(sale);
      }
    }
    return sales;
  }

  private Sale sale(Instant slot) {
    if (drawn.isEmpty() || dice.oneIn(2)) {
      return new Sale(dice.between(1, 8), dice.pick(SHOPS), dice.between(1, 9), time(slot), true);
    }
    Sale earlier = dice.pick(drawn);
    return dice.oneIn(4) ? earlier : changed(earlier, slot);
  }

  private Sale changed(Sale sale, Instant slot) {
    return dice.oneIn(2)
        ? new Sale(sale.id(), sale.shop(), sale.amount(), time(slot), true)
        : new Sale(sale.id(), dice.pick(SHOPS), dice.between(1, 9), sale.soldAt(), true);
  }

  /** Mostly within the interval, often on an edge of it, and at times late or early. */
  private Instant time(Instant slot) {
    Instant time =
        (interval == DAYS ? dice.oneOf(slot, place.plus(slot, 1, DAYS).minus(1, HOURS)) : slot)
            .plus(dice.oneOf(0, 30, 59), MINUTES);
    return switch (dice.between(1, 8)) {
      case 1 -> time.minus(1, interval);
      case 2 -> time.minus(dice.between(1, 3), DAYS);
      case 3 -> time.plus(1, interval);
      default -> time;
    };
  }
}
