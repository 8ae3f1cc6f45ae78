package dev.sluice.connectors.database;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.sql.SQLException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.postgresql.copy.CopyOut;

/** Reads the binary form of PostgreSQL's COPY. The server sends one message for each row. */
final class BinaryCopy {
  private static final int SIGNATURE_AND_FLAGS = 15;
  private static final long DAYS_BEFORE_2000 = 10_957;
  private static final long SECONDS_OF_A_DAY = 86_400;
  private static final long MICROS = 1_000_000;

  /** A numeric's digits are in base 10,000, so a long holds four of them. */
  private static final int BASE = 10_000;

  private static final int DIGITS_OF_A_LONG = 4;
  private static final int NEGATIVE = 0x4000;
  private static final int NOT_A_NUMBER = 0xC000;
  private static final int INFINITY = 0xD000;

  private final Field[] fields;
  private final Times times;

  BinaryCopy(List<Field> fields, Times times) {
    this.fields = fields.toArray(Field[]::new);
    this.times = times;
  }

  void read(CopyOut copy, Rows rows) throws SQLException, IOException {
    byte[] first = copy.readFromCopy();
    int extension = ByteBuffer.wrap(first).getInt(SIGNATURE_AND_FLAGS);
    row(first, SIGNATURE_AND_FLAGS + Integer.BYTES + extension, rows);
    for (byte[] message = copy.readFromCopy(); message != null; message = copy.readFromCopy()) {
      row(message, 0, rows);
    }
  }

  private void row(byte[] message, int start, Rows rows) throws IOException {
    if (start == message.length || int16(message, start) < 0) {
      return;
    }
    int at = start + Short.BYTES;
    for (int i = 0; i < fields.length; i++) {
      int length = int32(message, at);
      at += Integer.BYTES;
      if (length < 0) {
        rows.set(i, null);
        continue;
      }
      Field field = fields[i];
      try {
        rows.set(
            i,
            field.column().isList() ? list(field, message, at) : value(field, message, at, length));
      } catch (Unfit unfit) {
        rows.refuse(i, unfit);
      }
      at += length;
    }
    rows.endRow();
  }

  private List<@Nullable Object> list(Field field, byte[] bytes, int start) throws Unfit {
    int dimensions = int32(bytes, start);
    if (dimensions > 1) {
      throw new Unfit(
          "an array of " + dimensions + " dimensions",
          "is no list. Read it with to_json() in a query");
    }
    // After the dimensions come flags, the items' type, and then the length and the first index.
    int size = dimensions == 0 ? 0 : int32(bytes, start + 3 * Integer.BYTES);
    List<@Nullable Object> items = new ArrayList<>(size);
    int at = start + 5 * Integer.BYTES;
    for (int i = 0; i < size; i++) {
      int length = int32(bytes, at);
      items.add(length < 0 ? null : value(field, bytes, at + Integer.BYTES, length));
      at += Integer.BYTES + Math.max(length, 0);
    }
    return items;
  }

  private Object value(Field field, byte[] bytes, int at, int length) throws Unfit {
    return switch (field.column().type()) {
      case STRING, JSON -> new String(bytes, at, length, UTF_8);
      case INTEGER -> length == Long.BYTES ? int64(bytes, at) : (long) int32(bytes, at);
      case FLOAT ->
          length == Double.BYTES
              ? Double.longBitsToDouble(int64(bytes, at))
              : Field.widened(Float.intBitsToFloat(int32(bytes, at)));
      case NUMERIC -> field.exact(numeric(bytes, at));
      case BOOLEAN -> bytes[at] != 0;
      case DATE -> date(int32(bytes, at));
      case TIMESTAMP -> timestamp(int64(bytes, at), field.form() == Field.Form.LOCAL);
      case TIME -> time(int64(bytes, at));
      case BYTES -> Arrays.copyOfRange(bytes, at, at + length);
    };
  }

  private static BigDecimal numeric(byte[] bytes, int at) throws Unfit {
    int digits = int16(bytes, at) & 0xFFFF;
    int scale = 4 * (digits - 1 - int16(bytes, at + 2));
    int sign = int16(bytes, at + 4) & 0xFFFF;
    if (sign > NEGATIVE) {
      throw new Unfit(
          sign == NOT_A_NUMBER ? "NaN" : sign == INFINITY ? "Infinity" : "-Infinity",
          "is no decimal number");
    }
    int first = at + 4 * Short.BYTES;
    if (digits <= DIGITS_OF_A_LONG) {
      long unscaled = 0;
      for (int i = 0; i < digits; i++) {
        unscaled = unscaled * BASE + int16(bytes, first + i * Short.BYTES);
      }
      return BigDecimal.valueOf(sign == NEGATIVE ? -unscaled : unscaled, scale);
    }
    BigInteger unscaled = BigInteger.ZERO;
    for (int i = 0; i < digits; i++) {
      unscaled =
          unscaled
              .multiply(BigInteger.valueOf(BASE))
              .add(BigInteger.valueOf(int16(bytes, first + i * Short.BYTES)));
    }
    return new BigDecimal(sign == NEGATIVE ? unscaled.negate() : unscaled, scale);
  }

  private static LocalDate date(int days) throws Unfit {
    if (days == Integer.MAX_VALUE || days == Integer.MIN_VALUE) {
      throw endless(days);
    }
    return Times.checked(LocalDate.ofEpochDay(DAYS_BEFORE_2000 + days));
  }

  private Instant timestamp(long micros, boolean isLocal) throws Unfit {
    if (micros == Long.MAX_VALUE || micros == Long.MIN_VALUE) {
      throw endless(micros);
    }
    long second = Math.floorDiv(micros, MICROS) + DAYS_BEFORE_2000 * SECONDS_OF_A_DAY;
    int nanos = (int) Math.floorMod(micros, MICROS) * 1000;
    return Times.checked(
        isLocal && !times.zone().equals(ZoneOffset.UTC)
            ? times.instant(LocalDateTime.ofEpochSecond(second, nanos, ZoneOffset.UTC))
            : Instant.ofEpochSecond(second, nanos));
  }

  private static Unfit endless(long sign) {
    return new Unfit(sign > 0 ? "infinity" : "-infinity", "is not in the calendar");
  }

  private static LocalTime time(long micros) throws Unfit {
    if (micros == SECONDS_OF_A_DAY * MICROS) {
      throw new Unfit("24:00:00", "is no time of day");
    }
    return LocalTime.ofNanoOfDay(micros * 1000);
  }

  private static int int16(byte[] bytes, int at) {
    return (bytes[at] << 8) | (bytes[at + 1] & 0xFF);
  }

  private static int int32(byte[] bytes, int at) {
    return (int16(bytes, at) << 16) | (int16(bytes, at + 2) & 0xFFFF);
  }

  private static long int64(byte[] bytes, int at) {
    return ((long) int32(bytes, at) << 32) | (int32(bytes, at + 4) & 0xFFFFFFFFL);
  }
}
