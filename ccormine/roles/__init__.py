"""What each column is for, and whether the rows are independent: units, time, codes and dummies."""
