set -eu
sort orders.txt > work/sorted.txt
echo "The first order is $(head -n 1 work/sorted.txt)"
