import java.net.URI;
import java.sql.*;

public class WithJDBC {
  static void print(ResultSet rows, String... columns) throws SQLException {
    while (rows.next()) {
      for (String column : columns) System.out.print(rows.getString(column) + "|");
      System.out.println();
    }
  }

  public static void main(String[] args) throws Exception {
    URI url = new URI(System.getenv("URL"));
    String[] login = url.getUserInfo().split(":", 2);
    try (Connection c = DriverManager.getConnection("jdbc:postgresql://" + url.getHost() + ":" + url.getPort() + url.getPath(), login[0], login[1])) {
      DatabaseMetaData about = c.getMetaData();
      System.out.println(c.isValid(30) + " " + c.getSchema() + " " + c.getTransactionIsolation());
      print(about.getCatalogs(), "TABLE_CAT");
      print(about.getSchemas(), "TABLE_SCHEM");
      print(about.getTables(null, "public", "%", new String[] {"TABLE"}), "TABLE_NAME", "TABLE_TYPE");
      print(about.getColumns(null, "public", "%", "%"), "TABLE_NAME", "COLUMN_NAME", "DATA_TYPE", "TYPE_NAME", "COLUMN_SIZE", "IS_NULLABLE");
      print(about.getPrimaryKeys(null, "public", "people"), "COLUMN_NAME", "KEY_SEQ", "PK_NAME");
      print(about.getIndexInfo(null, "public", "people", false, true), "INDEX_NAME", "COLUMN_NAME", "NON_UNIQUE");
      print(about.getImportedKeys(null, "public", "visits"), "FK_NAME", "FKCOLUMN_NAME", "PKTABLE_NAME", "PKCOLUMN_NAME", "PK_NAME");

      print(c.createStatement().executeQuery("SELECT sent, date_trunc('month', sent - interval '30 min') AS m FROM kinds ORDER BY 1"), "sent", "m");

      c.setAutoCommit(false);
      PreparedStatement query = c.prepareStatement("SELECT * FROM people WHERE id >= ? AND born < ? AND name <> ? ORDER BY id");
      query.setFetchSize(2);
      for (int least = 0; least < 8; least++) { // it changes to named statements and binary results after five
        query.setInt(1, least % 3);
        query.setDate(2, Date.valueOf("2020-01-01"));
        query.setString(3, "x");
        print(query.executeQuery(), "id", "name", "born", "income");
      }
      ResultSetMetaData columns = query.getMetaData();
      System.out.println(columns.getColumnTypeName(4) + " " + columns.getScale(4));
      c.commit();
    }
  }
}
