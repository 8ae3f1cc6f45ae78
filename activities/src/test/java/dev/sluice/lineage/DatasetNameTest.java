package dev.sluice.lineage;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DatasetNameTest {
  @ParameterizedTest
  @CsvSource({
    "https://ann:secret@example.org:8443/v2//tickets/?key=secret, https://example.org:8443"
        + " v2/tickets",
    "s3://bucket, s3://bucket /",
    "postgresql://ann:se@cret@db/shop, postgres://db:5432 shop",
    "jdbc:mariadb://db:3307/shop?password=secret, mysql://db:3307 shop",
    "jdbc:sqlserver://db;password=secret, sqlserver://db /",
    "$API/tickets?key=secret, $API tickets",
    "postgresql://ann:12/secret@db/shop, none",
    "postgresql://ann:12?secret@db/shop, none",
    "jdbc:oracle:thin:ann/secret@db:1521:shop, none"
  })
  void aNameHoldsNoSecret(String url, String expected) {
    assertThat(
            DatasetName.ofUrl(url).map(name -> name.namespace() + " " + name.name()).orElse("none"))
        .isEqualTo(expected);
  }
}
