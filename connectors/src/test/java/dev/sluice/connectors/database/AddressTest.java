package dev.sluice.connectors.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AddressTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "postgres://ann:p%40ss+1@db:5433/shop?sslmode=require |"
            + " jdbc:postgresql://db:5433/shop?sslmode=require | p@ss+1",
        "postgresql+psycopg2://ann:p@s/s%@db | jdbc:postgresql://db/ | p@s/s%",
        "jdbc:postgresql://a,[::1]:5/shop?user=a@b&password=x%26y |"
            + " jdbc:postgresql://a,[::1]:5/shop?user=a@b | x&y",
        "jdbc:mysql://db/shop?password=secret&ssl-mode=VERIFY_IDENTITY |"
            + " jdbc:mariadb://db/shop?sslMode=verify-full | secret"
      })
  void thePasswordLeavesTheUrl(String written, String url, String password) {
    Address address = Address.of(written);

    assertThat(address.url()).isEqualTo(url);
    assertThat(address.login()).containsEntry("password", password);
    assertThat(address.secrets()).contains(password);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "jdbc:sqlserver://db;user=ann;password={hun;ter2};encrypt=true",
        "jdbc:oracle:thin:ann/hunter2@db:1521/shop",
        "jdbc:other://ann:hunter2@db/shop",
        "jdbc:other://db/shop?PWD=hunter2&a=b"
      })
  void thePasswordOfAnotherDriverIsFound(String url) {
    assertThat(Address.of(url).toString()).contains("***", "db").doesNotContain("hun", "ter2");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "postgresql://ann:hunter2?@db/shop",
        "postgresql:///hunter2",
        "jdbc:postgresql:hunter2",
        "hunter2"
      })
  void aWrongUrlIsRefusedWithoutBeingShown(String url) {
    assertThatThrownBy(() -> Address.of(url))
        .hasMessageContaining("cannot be read")
        .hasMessageNotContaining("hunter2");
  }
}
