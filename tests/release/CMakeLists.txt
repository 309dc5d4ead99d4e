# What was written against the release 19f7fe1 must keep working. So when a test here fails, mend the product and
# not the test. The files that releases have stored are in ../state.
dord_test(release UNITY cogirth test_support)
